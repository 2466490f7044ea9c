; oblist holds every symbol, newest first.
'(brand new)
oblist
