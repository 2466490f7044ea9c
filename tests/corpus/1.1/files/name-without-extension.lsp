; A name with no extension, and one with a leading blank.
(fclose (fopen "plain" "w"))
(type (fopen "plain." "r"))
(type (fopen " plain" "r"))
