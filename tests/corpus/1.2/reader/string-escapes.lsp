; The escapes of a string.
"a\nb\tc\rd\ee\\f"
(strlen "\n\t\r\e\\")
"say \"hi\""
"\q\z\8\9"
