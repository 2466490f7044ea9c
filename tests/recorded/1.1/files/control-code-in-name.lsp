; Any byte can be part of a name.
(fclose (fopen "a\tb.\e" "w"))
