; Screen codes pass through.
(princ "\e[2J\e[1;1Hx\007")
