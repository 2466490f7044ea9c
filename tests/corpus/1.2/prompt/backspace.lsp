; Backspace rubs out a typed character.
;: keys (+ 1 23\x08)\r
