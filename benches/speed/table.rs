//! Prints results as Markdown, a row at a time, ready for the manual.

pub struct Table {
    widths: Vec<usize>,
}

impl Table {
    pub fn start(title: &str, headings: &[impl AsRef<str>]) -> Self {
        // A ratio with its spread is the widest thing that goes in a cell.
        let width = |heading: &str| {
            heading.chars().count().max(if heading.contains('÷') { 18 } else { 9 })
        };
        let widths = headings.iter().map(|heading| width(heading.as_ref())).collect();
        let table = Self { widths };
        println!("\n### {title}\n");
        table.row(headings);
        let rules: Vec<String> = table.widths.iter().map(|&width| "-".repeat(width)).collect();
        table.row(&rules);
        table
    }

    pub fn row(&self, cells: &[impl AsRef<str>]) {
        for (cell, width) in cells.iter().zip(&self.widths) {
            print!("| {:width$} ", cell.as_ref());
        }
        println!("|");
    }
}

/// Prints a figure beside the most that it may be.
pub fn verdict(what: &str, figure: f64, target: f64) {
    let outcome = if figure <= target { "met" } else { "MISSED" };
    println!("\n{what}: {figure:.3}; the target of at most {target} is {outcome}.");
}

pub fn missing(what: &str, remedy: &str) {
    println!("\n{what} is missing: {remedy}.");
}
