//! Making a case smaller while it still shows a difference.

use std::ops::Range;

use crate::forms;

/// The most trials that one case is given.
const MOST_TRIALS: usize = 4000;

/// The smallest text found that `differs`, by dropping lines and forms and by putting a form's parts
/// in its place. `text` itself must differ.
pub fn shrink(text: &str, mut differs: impl FnMut(&str) -> bool) -> String {
    let mut trials = 0;
    let mut differs = |lines: &[String]| {
        trials += 1;
        trials <= MOST_TRIALS && differs(&join(lines))
    };
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    loop {
        let before = lines.clone();
        drop_lines(&mut lines, &mut differs);
        for index in (0..lines.len()).rev() {
            simplify_line(&mut lines, index, &mut differs);
        }
        if lines == before {
            return join(&lines);
        }
    }
}

fn join(lines: &[String]) -> String {
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

/// Drops runs of lines, the longest and the last first: later lines depend on earlier ones.
fn drop_lines(lines: &mut Vec<String>, differs: &mut impl FnMut(&[String]) -> bool) {
    let mut run = lines.len() / 2;
    while run > 0 {
        let mut end = lines.len();
        while end > 0 {
            let start = end.saturating_sub(run);
            let fewer = [&lines[..start], &lines[end..]].concat();
            if differs(&fewer) {
                *lines = fewer;
            }
            end = start;
        }
        run /= 2;
    }
}

fn simplify_line(lines: &mut [String], index: usize, differs: &mut impl FnMut(&[String]) -> bool) {
    // After a success the edits that had failed come first again, so they are passed over.
    let mut failed = 0;
    while let Some(simpler) = simpler_lines(&lines[index]).into_iter().nth(failed) {
        let kept = std::mem::replace(&mut lines[index], simpler);
        if !differs(lines) {
            lines[index] = kept;
            failed += 1;
        }
    }
}

/// Each shorter line that one edit makes of `line`, outer forms first.
fn simpler_lines(line: &str) -> Vec<String> {
    let replaced =
        |at: &Range<usize>, with: &str| [&line[..at.start], with, &line[at.end..]].concat();
    if let Some(keys) = line.strip_prefix(";: keys ") {
        let without =
            |key: Range<usize>| format!(";: keys {}{}", &keys[..key.start], &keys[key.end..]);
        return key_spans(keys).into_iter().map(without).collect();
    }
    // The line of a file is no comment here.
    let forms =
        forms::spans(line.replacen(";|", "  ", usize::from(line.starts_with(";|"))).as_bytes());
    let mut simpler = Vec::new();
    for form in &forms {
        let with_space = line[..form.start].trim_end_matches(' ').len()..form.end;
        simpler.push(replaced(&with_space, ""));
        let parts = forms.iter().filter(|part| form.start < part.start && part.end <= form.end);
        simpler.extend(parts.map(|part| replaced(form, &line[part.clone()])));
        if line[form.clone()].ends_with(')') {
            simpler.push(replaced(form, "1"));
        }
    }
    simpler.retain(|text| text.len() < line.len());
    simpler
}

/// Where each key is in the argument of a `keys` directive.
fn key_spans(keys: &str) -> Vec<Range<usize>> {
    let (mut spans, mut start) = (Vec::new(), 0);
    while let Some(key) = keys[start..].chars().next() {
        let length = match &keys.as_bytes()[start..] {
            [b'\\', b'x', ..] => 4,
            [b'\\', ..] => 2,
            _ => key.len_utf8(),
        };
        let end = keys.ceil_char_boundary(start + length);
        spans.push(start..end);
        start = end;
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_matters_is_left() {
        let text = "(setq a 1)\n(setq s \"x)\\\"\")\n(print (list '(a b) (+ 2 (% 7 0)) s))\n(gc)\n";
        let differs = |text: &str| text.contains("(setq a") && text.contains("(% 7 0)");
        assert_eq!(shrink(text, differs), "(setq a)\n(% 7 0)\n");
    }

    #[test]
    fn keys_are_dropped_whole() {
        let differs = |text: &str| text.contains("\\x07");
        assert_eq!(shrink("(go)\n;: keys a\\e[\\x07é\\r\n", differs), ";: keys \\x07\n");
    }
}
