; A line of 98 characters is the longest fgets reads.
;: file IN.TXT
;| xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
(strlen (fgets (fopen "in.txt" "r")))
