; A class makes instances.
(setq Point (Class 'new))
(setq p (Point 'new))
(list (eq (p 'class) Point) (eq (Point 'class) Class) (eq (Class 'class) Class) (eq (Object 'class) Class))
(eq p (Point 'new))
