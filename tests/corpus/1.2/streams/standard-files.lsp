; The standard files are files.
(list (type *standard-input*) (type *standard-output*))
(print 1 *standard-output*)
(read *standard-input*) typed
