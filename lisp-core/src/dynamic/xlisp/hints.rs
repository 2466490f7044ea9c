//! Advice on the errors that surprise people.

use super::{VERSION_1_1, VERSION_1_2, Version, version};
use crate::base::value::Value;
use crate::dynamic::machine::{BAD_TYPE, Behaviour, World, forms};

/// Names that are no builtins, yet belong to one version.
const OTHER_NAMES: [(&Version, &[&str]); 2] =
    [(&VERSION_1_1, &["Keymap", "oblist"]), (&VERSION_1_2, &["lambda", "nlambda", "*oblist*"])];

/// A line of advice for an error with this message in this innermost form.
pub(super) fn hint(m: &mut World, message: &str, innermost: Value) -> Option<String> {
    let head = m.heap.try_car(innermost).unwrap_or(innermost);
    let name =
        String::from_utf8_lossy(m.heap.symbol_text(Some(head).filter(|head| head.is_symbol())?))
            .into_owned();
    match message {
        BAD_TYPE => {
            let Behaviour::Special(special) = m.builtin(m.heap.value(head))?.behaviour else {
                return None;
            };
            let advice = "in XLISP 1.1 each branch of if is a list of forms, as in (if t (1) (2)); dialect 1.1-manual takes (if t 1 2)";
            std::ptr::eq(special, &forms::IF_LISTS).then(|| advice.to_owned())
        }
        "null function" | "unbound variable" => unknown_name(version(m), &name),
        _ => None,
    }
}

fn unknown_name(own: &Version, name: &str) -> Option<String> {
    let has_builtin = |version: &Version, name: &str| {
        version.builtins.iter().copied().flatten().any(|builtin| builtin.name == name)
    };
    let lower_case = name.to_ascii_lowercase();
    if has_builtin(own, &lower_case) {
        return (lower_case != name)
            .then(|| format!("XLISP tells upper case from lower: write {lower_case}, not {name}"));
    }
    let mut others = OTHER_NAMES.into_iter().filter(|(other, _)| other.banner != own.banner);
    let (other, _) =
        others.find(|(other, names)| names.contains(&name) || has_builtin(other, name))?;
    Some(format!("{name} belongs to {}, and this is {}", other.banner, own.banner))
}
