; Names ignore case and are cut to eight and three characters.
;: file LONGNAME.TEX
;| found
(fgets (fopen "LongName.tex" "r"))
(fgets (fopen "longnamexyz.text" "r"))
(fgets (fopen "a:longname.tex" "r"))
