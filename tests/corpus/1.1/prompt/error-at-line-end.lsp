; An error on a line's last character does not drop the next line.
1x
'next
'last
