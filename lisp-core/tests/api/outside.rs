//! The real SLisp programs: two editions of an animated proof of Pythagoras' theorem. One file of
//! each is the algorithm, which announces events, and the other the view, which draws them.

use super::*;
use lisp_core::{Error, Host, HostType, Pair, Rest, Symbol, Value};
use std::path::Path;

const FOLDER: &str = "cm3/m3-demo/mentor/src/euclid-with-gef";

/// A vertex, an edge, a polygon or an arc.
#[derive(Clone, Default)]
struct Figure {
    numbers: HashMap<String, Vec<f64>>,
    texts: HashMap<String, String>,
    parts: HashMap<String, Vec<Host<Figure>>>,
}

impl HostType for Figure {
    const NAME: &str = "figure";
}

/// Such as `(Pos 0.5 0.5)`: a name, and forms for the values.
type Properties = Rest<Pair<Symbol, Vec<Value>>>;

impl Figure {
    /// Fails unless each property has values of its own type.
    fn with(mut self, lisp: &mut lisp_core::Context, Rest(all): Properties) -> Result<Self, Error> {
        for Pair(Symbol(name), forms) in all {
            let values = Pair(Symbol("list"), &forms[..]);
            match name.as_str() {
                "Pos" | "Size" | "Width" | "Radius" | "Angle" | "Time" | "Aspect" => {
                    self.numbers.insert(name, lisp.eval_form(values)?);
                }
                "Color" | "FontColor" | "Label" => {
                    self.texts.insert(name, lisp.eval_form(&forms[0])?);
                }
                "Vertices" | "Center" | "Elements" | "Path" => {
                    self.parts.insert(name, lisp.eval_form(values)?);
                }
                "Animate" | "Actions" => lisp.eval_form(values)?,
                _ => return Err(Error::runtime(format!("no such property: {name}"))),
            }
        }
        Ok(self)
    }
}

type Tally = Rc<RefCell<HashMap<&'static str, usize>>>;

fn define_primitives(lisp: &mut Interpreter, tally: &Tally) -> Result<(), Error> {
    let counter = |name| {
        let tally = tally.clone();
        move || *tally.borrow_mut().entry(name).or_default() += 1
    };
    for name in ["Vertex", "Edge", "Polygon", "Arc", "Graph", "Frame", "Move", "Rotate"] {
        let count = counter(name);
        lisp.define_form(name, move |lisp, properties: Properties| {
            count();
            Figure::default().with(lisp, properties)
        })?;
    }
    lisp.define_form("set", |lisp, (figure, properties): (Value, Properties)| {
        let figure: Host<Figure> = lisp.eval_form(figure)?;
        let changed = figure.borrow()?.clone().with(lisp, properties)?;
        figure.borrow_mut().map(|mut figure| *figure = changed)
    })?;
    let count = counter("Event");
    lisp.define_function("Event", move |lisp, name: String| {
        count();
        lisp.call::<()>(&name, ())
    })?;
    let count = counter("CodeViewProc");
    lisp.define_function("CodeViewProc", move |_, _: String| {
        count();
        Ok(())
    })?;
    lisp.define_function("CodeViewEvent", |_, _: u32| Ok(()))?;
    lisp.define_function("CodeViewExit", |_, ()| Ok(()))?;
    lisp.define_function("Pause", |_, ()| Ok(()))
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE with cm3"]
fn outside_euclids_proof_is_drawn() {
    let root = std::env::var_os("XLISP80_OUTSIDE").expect("XLISP80_OUTSIDE must name a folder");
    for edition in ["", "New"] {
        let [view, algorithm] = ["View", "Alg"].map(|part| {
            let path = Path::new(&root).join(FOLDER).join(format!("Euclid{part}{edition}.gef"));
            std::fs::read_to_string(path).unwrap()
        });
        in_dialects(&[Dialect::Slisp], |lisp, s| {
            let tally = Tally::default();
            define_primitives(lisp, &tally).unwrap();
            s.world.add("view.gef", view.as_str());
            s.world.add("algorithm.gef", algorithm.as_str());
            exec(lisp, "(load \"view.gef\")");
            lisp.load::<()>("algorithm.gef").unwrap();

            // Each event is announced once, so each drawing form in the text has run once.
            let tally = tally.take();
            println!("edition {edition:?}: {tally:?}");
            assert_eq!(tally["Event"], algorithm.matches("(event \"").count());
            assert_eq!(tally["CodeViewProc"], algorithm.matches("(CodeViewProc ").count());
            for name in ["Vertex", "Edge", "Polygon", "Arc", "Frame", "Move", "Rotate"] {
                assert_eq!(tally[name], view.matches(&format!("({name} ")).count(), "{name}");
            }

            // The squares that were drawn do obey the theorem.
            let mut area = |name| {
                let square: Host<Figure> = lisp.get(name).unwrap();
                let corners = square.borrow().unwrap().parts["Vertices"].clone();
                let [a, b] = [0, 1].map(|at| corners[at].borrow().unwrap().numbers["Pos"].clone());
                (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
            };
            assert!((area("BFGA") + area("AHKC") - area("BDEC")).abs() < 1e-6);
            let last: Host<Figure> = lisp.get("t1").unwrap();
            assert_eq!(last.borrow().unwrap().texts["Color"], "Pink");
        });
    }
}
