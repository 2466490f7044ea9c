; Appending goes on after the last record, where reading never gets.
;: file OLD.TXT
;| old
(foreach mode '("w" "a") (fputs mode (setq f (fopen "x" mode))) (fclose f))
(fgets (fopen "x" "r"))
(fputs "lost" (fopen "old.txt" "a"))
