; A tab is white space.
;: keys (+\t1\t\t2)\t\r
