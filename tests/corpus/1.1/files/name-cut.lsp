; A name is cut to 8.3, and a leading blank is kept.
;: file LONGNAME.TEX
;| text
(fgets (fopen "longnamehere.text" "r"))
(fgets (fopen "longname.tex " "r"))
(fopen " longname.tex" "r")
