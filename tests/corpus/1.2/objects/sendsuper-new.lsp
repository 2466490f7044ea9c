; sendsuper of new makes an instance and sends it isnew.
(setq Meta (Class 'new Class))
(setq C (Meta 'new))
(C 'answer 'isnew '() '('made))
(C 'sendsuper 'new)
