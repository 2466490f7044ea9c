; Names may hold any printing character but six.
'(a-b a_b *x* <=> a/b a:b [x] {y} #z a,b `q a\b @ $ ^ ? ~)
