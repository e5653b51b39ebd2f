//! The conditions that ask whether the code is being developed, and so have one answer in production.

use super::calls::Syntax;
use super::tree::{Kind, Slot};
use super::{Edits, Imported, Module};
use crate::base::development;

/// How many names, members and calls are followed from a condition.
const MAX_STEPS: usize = 200;

/// What is known of an expression's value in production.
#[derive(Clone, Copy)]
enum Known {
    /// A variable such as `IS_OFFLINE`.
    Unset,
    /// A variable such as `STAGE`: some name that is not one of development.
    Mode,
    /// `NODE_ENV`.
    Production,
    /// An answer that follows from one of those.
    Answer(bool),
    /// `process.env`, or the like on another platform.
    Environment,
    /// A literal, an object or a function of the user's.
    Written(&'static Module, Syntax),
    Exports(&'static Module),
}

/// The answer that production gives to a condition of `module`, if it asks about a development setting.
pub fn answer(module: &'static Module, condition: Syntax) -> Option<bool> {
    Reader { steps: 0 }.read(module, condition)?.truth()
}

/// Whether production never takes the `case` with this label, in a `switch` on `subject`.
pub fn skips_case(module: &'static Module, subject: Syntax, label: Syntax) -> bool {
    let subject = Reader { steps: 0 }.read(module, subject);
    subject.and_then(|subject| subject.equals(Known::Written(module, label))) == Some(false)
}

impl Known {
    fn truth(self) -> Option<bool> {
        match self {
            Self::Unset => Some(false),
            Self::Answer(answer) => Some(answer),
            _ => None,
        }
    }

    fn equals(self, other: Self) -> Option<bool> {
        let Self::Written(_, literal) = other else { return None };
        let text = if literal.is(Kind::String) { literal.name() } else { literal.text() };
        match self {
            Self::Unset => Some(!literal.is(Kind::String) && matches!(text, "undefined" | "null")),
            Self::Answer(answer) if literal.is(Kind::Literal) => text.parse().ok().map(|it: bool| it == answer),
            Self::Production if text == "production" => Some(true),
            Self::Production | Self::Mode => development::is_development(text).then_some(false),
            _ => None,
        }
    }
}

fn variable(name: &str) -> Option<Known> {
    match name {
        "NODE_ENV" => Some(Known::Production),
        _ if development::is_switch(name) => Some(Known::Unset),
        _ => development::is_mode(name).then_some(Known::Mode),
    }
}

/// The operator between two operands.
fn between(left: Syntax, right: Syntax) -> &'static str {
    left.tree.text.get(left.end()..right.start()).unwrap_or("").trim()
}

struct Reader {
    steps: usize,
}

impl Reader {
    fn read(&mut self, module: &'static Module, node: Syntax) -> Option<Known> {
        self.steps += 1;
        let node = Some(node.bare()).filter(|_| self.steps < MAX_STEPS)?;
        let is_environment = (node.name() == "env").then_some(Known::Environment);
        match (node.kind(), &node.children().take(3).collect::<Vec<_>>()[..]) {
            (Kind::String | Kind::Literal | Kind::Object | Kind::Array | Kind::Function, _) => {
                Some(Known::Written(module, node))
            }
            (Kind::Identifier, _) if node.name() == "undefined" => Some(Known::Written(module, node)),
            (Kind::Identifier, _) => self
                .declared(module, node.declaration())
                .filter(|_| !node.mentions().any(Syntax::is_changed_here))
                .or(is_environment),
            (Kind::Member, [object, ..]) if object.name() == "process" => is_environment,
            (Kind::Member, [object, ..]) => {
                self.read(module, *object).and_then(|it| self.member(it, node.name())).or(is_environment)
            }
            (Kind::Call, _) => self.call(module, node),
            (Kind::Other, [operand]) if node.text().starts_with('!') => {
                Some(Known::Answer(!self.read(module, *operand)?.truth()?))
            }
            (Kind::Other, &[left, right]) => {
                let wanted = match between(left, right) {
                    "==" | "===" => true,
                    "!=" | "!==" => false,
                    _ => return None,
                };
                let (left, right) = (self.read(module, left)?, self.read(module, right)?);
                Some(Known::Answer(left.equals(right).or(right.equals(left))? == wanted))
            }
            (Kind::Choice, &[left, right]) => self.logical(module, left, right),
            _ => None,
        }
    }

    fn logical(&mut self, module: &'static Module, left: Syntax, right: Syntax) -> Option<Known> {
        let (first, second) = (self.read(module, left), self.read(module, right));
        match (between(left, right), first) {
            ("||" | "??", Some(Known::Mode | Known::Production)) => first,
            // A default such as `?? false` leaves a switch off.
            ("||" | "??", Some(Known::Unset)) if matches!(right.text().trim_matches(['"', '\'']), "false" | "") => {
                first
            }
            ("||" | "??", Some(Known::Unset))
            | ("||", Some(Known::Answer(false)))
            | ("&&", Some(Known::Answer(true))) => second,
            ("||", Some(Known::Answer(true))) => first,
            ("&&", _) => [first, second].into_iter().flatten().find(|it| it.truth() == Some(false)),
            _ => None,
        }
    }

    fn call(&mut self, module: &'static Module, call: Syntax) -> Option<Known> {
        if let Some(import) = module.import_at(call) {
            return exports(import.target());
        }
        let (callee, argument) = (call.callee()?, call.child(Slot::Argument));
        let receiver = callee.child(Slot::Object).and_then(|receiver| self.read(module, receiver));
        match (callee.name(), receiver, argument) {
            ("Boolean", _, Some(value)) => self.read(module, value)?.truth().map(Known::Answer),
            ("freeze", _, Some(value)) => self.read(module, value),
            ("toLowerCase" | "trim", Some(Known::Unset | Known::Mode | Known::Production), _) => receiver,
            ("get", Some(Known::Environment), Some(name)) => variable(name.name()),
            ("includes", Some(Known::Written(_, list)), Some(value)) if list.is(Kind::Array) => {
                let value = self.read(module, value)?;
                let answers: Option<Vec<_>> =
                    list.children().map(|it| value.equals(Known::Written(module, it))).collect();
                Some(Known::Answer(answers?.contains(&true)))
            }
            _ => {
                let Known::Written(module, function) = self.read(module, callee)? else { return None };
                let body = function.child(Slot::Body).filter(|_| !function.is_async())?;
                let only_return = body.children().next().filter(|it| body.is(Kind::Block) && it.is(Kind::Return));
                self.read(module, only_return.and_then(|it| it.child(Slot::Value)).unwrap_or(body))
            }
        }
    }

    /// The value that a name is given where it is declared.
    fn declared(&mut self, module: &'static Module, name: Option<Syntax>) -> Option<Known> {
        let owner = name?.parent()?;
        match owner.kind() {
            Kind::Declarator | Kind::Declaration => self.read(module, owner.child(Slot::Value)?),
            Kind::Property => {
                let whole = self.declared(module, owner.within(Kind::Object))?;
                self.member(whole, owner.name())
            }
            Kind::Specifier => self.imported(module, owner, owner.name()),
            _ => None,
        }
    }

    fn imported(&mut self, module: &'static Module, specifier: Syntax, name: &str) -> Option<Known> {
        let import = module.import_at(specifier.parent()?)?;
        match (import.target(), name) {
            (_, "dev") if import.specifier() == Some("$app/environment") => Some(Known::Answer(false)),
            (target, "*") => exports(target),
            (target, "default") => self.member(exports(target)?, name).or(exports(target)),
            (target, _) => self.member(exports(target)?, name),
        }
    }

    fn member(&mut self, whole: Known, name: &str) -> Option<Known> {
        self.steps += 1;
        match Some(whole).filter(|_| self.steps < MAX_STEPS)? {
            Known::Environment => variable(name),
            Known::Written(module, object) if object.is(Kind::Object) => {
                let property = object.children().rfind(|it| it.is(Kind::Property) && it.name() == name)?;
                self.read(module, property.child(Slot::Value)?)
            }
            Known::Exports(module) => module.tree.root().children().find_map(|it| self.exported(module, it, name)),
            _ => None,
        }
    }

    /// The value that a statement at the top of a module exports under `name`.
    fn exported(&mut self, module: &'static Module, statement: Syntax, name: &str) -> Option<Known> {
        if statement.is(Kind::Export) {
            if let Some(specifier) = statement.children().find(|it| it.is(Kind::Specifier) && it.name() == name) {
                let value = specifier.child(Slot::Value)?;
                let is_own = statement.name().is_empty();
                return if is_own { self.read(module, value) } else { self.imported(module, specifier, value.name()) };
            }
            let declared = statement.children().flat_map(Syntax::declared_names).find(|it| it.name() == name)?;
            return self.read(module, declared);
        }
        let assignment = statement.child(Slot::Value).filter(|it| it.is(Kind::Assignment))?;
        let (target, value) = (assignment.child(Slot::Target)?.text(), assignment.child(Slot::Value)?);
        match target.trim_start_matches("module.").strip_prefix("exports")? {
            "" => self.read(module, value).and_then(|whole| self.member(whole, name)),
            field => (field.strip_prefix('.')? == name).then(|| self.read(module, value))?,
        }
    }
}

fn exports(target: Imported) -> Option<Known> {
    let Imported::Own(path) = target else { return None };
    Module::load(path, &Edits::new()).ok().map(Known::Exports)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_question_about_development_has_an_answer() {
        let dir = tempfile::tempdir().unwrap();
        let settings = "const { IS_OFFLINE } = process.env; exports.isLocal = () => !!IS_OFFLINE; exports.isOn = true;";
        std::fs::write(dir.path().join("settings.js"), settings).unwrap();
        let prelude = "import { isLocal, isOn } from './settings.js'; import { dev } from '$app/environment';
            const config = { stage: process.env.STAGE || 'dev' }; let changed = process.env.IS_LOCAL; changed = f();";
        let table = [
            ("process.env.IS_OFFLINE === 'true'", Some(false)),
            ("process.env.NODE_ENV !== 'production'", Some(false)),
            ("'development' != Deno.env.get('NODE_ENV')", Some(true)),
            ("['local', 'test'].includes(config.stage)", Some(false)),
            ("!isLocal()", Some(true)),
            ("dev", Some(false)),
            ("user.isAdmin && c.env.ENVIRONMENT === 'development'", Some(false)),
            ("process.env.IS_OFFLINE || user.isAdmin", None),
            ("config.stage === 'staging'", None),
            ("process.env.DEBUG", None),
            ("user.IS_OFFLINE", None),
            ("isOn", None),
            ("changed", None),
        ];
        for (condition, expected) in table {
            let module = Module::of_text(&dir.path().join("a.js"), &format!("{prelude}\n({condition});")).unwrap();
            let condition = module.tree.root().children().next_back().and_then(|it| it.child(Slot::Value)).unwrap();
            assert_eq!(answer(module, condition), expected, "{}", condition.text());
        }
    }
}
