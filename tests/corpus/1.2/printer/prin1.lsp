; prin1 quotes strings and does not end the line.
(prin1 '("a\n" b))
