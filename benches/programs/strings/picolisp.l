# Turns numbers into text, joins it, reverses it a character at a time, and reads it back.
# PicoLisp cannot index a string, so it is taken apart once.
(de backwards (Text)
  (let Result NIL
    (for C (flip (chop Text)) (setq Result (pack Result C)))
    Result))

(de work (Size)
  (let Sum 0
    (for (N Size (gt0 N) (dec N))
      (let Text (backwards (pack "item " (char (+ 97 (% N 26))) " no " N))
        (setq Sum (% (+ Sum (char Text) (length Text) (format (char (char Text)))) 9973))))
    Sum))
