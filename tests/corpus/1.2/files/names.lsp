; Names ignore case and are cut to eight and three characters.
;: file LONGNAME.TEX
;| found
(readline (openi "LongName.tex"))
(readline (openi "longnamexyz.text"))
(readline (openi "a:longname.tex"))
