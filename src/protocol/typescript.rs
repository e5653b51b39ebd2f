//! Keeps instrument/kernel/messages.d.ts equal to the messages. `UPDATE_TYPES=1 cargo test --lib protocol` writes it.

use super::{HandlerSettings, Outline, Plan, Played, Question, Rewritten};
use std::collections::BTreeMap;
use ts_rs::{Config, TS, TypeVisitor};

const HEADER: &str = "// Generated from src/protocol by `UPDATE_TYPES=1 cargo test --lib protocol`.\n";

/// The declaration of each type that a message holds, by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::new().with_large_int("number");
        if T::output_path().is_none() || self.0.contains_key(&T::ident(&config)) {
            return;
        }
        let text = format!("{}export {}", T::docs().unwrap_or_default(), T::decl(&config));
        self.0.insert(T::ident(&config), text.lines().map(|line| format!("{}\n", line.trim_end())).collect());
        T::visit_dependencies(self);
    }
}

#[test]
fn the_typescript_types_are_those_of_the_messages() {
    let mut declarations = Declarations::default();
    declarations.visit::<HandlerSettings>();
    declarations.visit::<Plan>();
    declarations.visit::<Question>();
    declarations.visit::<Rewritten>();
    declarations.visit::<Outline>();
    declarations.visit::<Played>();
    declarations.visit::<crate::base::facts::Package>();
    let text = declarations.0.values().fold(HEADER.to_owned(), |text, declaration| text + "\n" + declaration);
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/instrument/kernel/messages.d.ts");
    if std::env::var_os("UPDATE_TYPES").is_some() {
        std::fs::write(file, &text).unwrap();
    }
    assert!(std::fs::read_to_string(file).unwrap() == text, "{file} is out of date; its first line says what to run");
}
