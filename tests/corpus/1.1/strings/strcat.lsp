; strcat joins strings.
(strcat)
(strcat "a")
(strcat "a" "" "bc" "d")
(strcat "a" 1)
