; The oblist is sorted by name.
'(zebra Apple)
*oblist*
