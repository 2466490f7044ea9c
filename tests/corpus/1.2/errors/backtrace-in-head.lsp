; An error in the head of a form.
((car 1) 2)
