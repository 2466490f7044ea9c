; Only blank, tab and line feed are white space.
(read "(a\tb\nc)")
(read "(a\rb)")
