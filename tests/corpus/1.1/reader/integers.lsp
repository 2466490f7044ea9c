; Integers take an optional sign and leading zeros.
0
42
+42
-42
007
-0
