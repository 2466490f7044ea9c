; An error on a line's last character does not drop the next line.
unbound
'next
'last
