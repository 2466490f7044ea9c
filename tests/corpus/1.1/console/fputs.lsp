; fputs writes to the console and gives its string.
(fputs "a\nb")
(fputs 'a)
