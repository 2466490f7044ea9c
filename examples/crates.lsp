; Crates: a full-screen puzzle on a Keymap.  For XLISP 1.1 and an ANSI terminal:
;
;   xlisp80 run examples/crates.lsp
;
; Push every crate ($) on to a mark (.).  Type (play) for another game.
;
; A place on the board is one integer: 16 times its row, plus its column.

(setq plan '("########"
             "#   #  #"
             "# $   .#"
             "## ##$ #"
             "#. $@  #"
             "#  ## .#"
             "########"))

(defun goto (row column) (princ "\e[" row ";" column "H"))

(defun member (item items)
  (while (&& items (!= item (car items)))
    (setq items (cdr items)))
  items)

(defun replace (old new items / result)
  (foreach item items
    (setq result (cons (if (== item old) (new) (item)) result))))

(defun planned (place)
  (substr (nth (/ place 16) plan) (% place 16) 1))

(defun wall (place) (== (planned place) "#"))

(defun mark (place) (member (planned place) '("." "*")))

; ---- The board answers the keys that move the player.

(setq Board (Class 'new))
(Board 'ivars '(player crates past))

(Board 'answer 'isnew '(/ row place) '(
  (princ "\e[H\e[J\e[1m CRATES\e[0m  Push each $ on to a dot.")
  (goto 13 2)
  (princ "arrows or hjkl: move  u: undo  q: quit")
  (setq row 0)
  (foreach line plan
    (setq row (+ row 1))
    (setq place (* row 16))
    (repeat (strlen line)
      (self 'set-up (setq place (+ place 1)))))
  (self 'status)))

(Board 'answer 'set-up '(place / sign) '(
  (setq sign (planned place))
  (cond ((== sign "@") (setq player place))
        ((member sign '("$" "*")) (setq crates (cons place crates))))
  (if (!= sign " ") ((self 'draw place)))))

(Board 'answer 'draw '(place) '(
  (goto (+ (/ place 16) 2) (* (% place 16) 2))
  (princ (cond ((wall place) "\e[7m  \e[0m")
               ((== place player) "\e[1m@\e[0m")
               ((member place crates) (if (mark place) ("*") ("$")))
               ((mark place) ".")
               (t " ")))))

(Board 'answer 'status '(/ left) '(
  (setq left 0)
  (foreach crate crates
    (if (! (mark crate)) ((setq left (+ left 1)))))
  (goto 11 2)
  (princ "Moves: " (length past) "   ")
  (princ (if left ((strcat "Crates left: " (itoa left))) ("Solved!")) "\e[K")
  self))

; Puts the player and the crates in new places, and redraws what changed.
(Board 'answer 'arrange '(to moved / from before) '(
  (setq from player)
  (setq before crates)
  (setq player to)
  (setq crates moved)
  (self 'draw from)
  (self 'draw to)
  (if (! (eq before moved))
    ((self 'draw (- (* 2 to) from))
     (self 'draw (- (* 2 from) to))))
  (self 'status)))

(Board 'answer 'step '(by / to beyond moved) '(
  (setq to (+ player by))
  (setq beyond (+ to by))
  (setq moved (cond ((wall to) nil)
                    ((! (member to crates)) crates)
                    ((|| (wall beyond) (member beyond crates)) nil)
                    (t (replace to beyond crates))))
  (if moved
    ((setq past (cons (cons player crates) past))
     (self 'arrange to moved)))
  self))

; A keymap passes the keys that were typed, and goes on until an answer is nil.
(Board 'answer 'up    '(keys) '((self 'step -16)))
(Board 'answer 'down  '(keys) '((self 'step 16)))
(Board 'answer 'left  '(keys) '((self 'step -1)))
(Board 'answer 'right '(keys) '((self 'step 1)))

(Board 'answer 'undo '(keys / last) '(
  (if past
    ((setq last (car past))
     (setq past (cdr past))
     (self 'arrange (car last) (cdr last))))
  self))

; ---- A message that the board does not know goes to the next receiver.

(setq Door (Class 'new))
(Door 'answer 'quit '(keys) '((goto 15 1) nil))

; The arrow keys send ESC [ A on an ANSI terminal and ESC A on a VT52.
(setq controls (Keymap 'new))
(foreach binding '((up "k" "\e[A" "\eA") (down "j" "\e[B" "\eB")
                   (right "l" "\e[C" "\eC") (left "h" "\e[D" "\eD")
                   (undo "u") (quit "q"))
  (foreach sequence (cdr binding)
    (controls 'key sequence (car binding))))

(defun play ()
  (controls 'process (list (Board 'new) (Door 'new)))
  'bye)

(play)
