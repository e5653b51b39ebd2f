//! The value of an expression, as far as can be told without running it.

use super::outline::{Class, Function, ModuleOutline, REDEFINITION_REACH};
use serde_json::Value as Json;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// Numbers the calls of functions that an evaluation has entered.
pub type ActivationId = usize;

/// Bounds a walk over a value, which may hold the same part many times over.
const MAX_PARTS: usize = 200_000;
/// Bounds the search for the function inside wrappers.
const MAX_WRAPPERS: usize = 256;

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unknown,
    Literal(Json),
    List(Rc<[Value]>),
    Object(Rc<Object>),
    Function(Closure),
    Class(Arc<Class>, ActivationId),
    /// An instance of one of the user's classes, and what its superclass made of it.
    Instance(Arc<Class>, ActivationId, Rc<Value>),
    /// One of the user's modules, which is not read until something is asked of it.
    Module(Rc<PathBuf>),
    Foreign(Rc<Foreign>),
}

#[derive(Default)]
pub struct Object {
    pub fields: Vec<(String, Value)>,
    /// Whether it may have more fields than these.
    pub is_open: bool,
}

#[derive(Clone)]
pub struct Closure {
    pub module: Arc<ModuleOutline>,
    pub function: Arc<Function>,
    pub scope: ActivationId,
    /// The function given to the wrapper that made this one.
    pub wraps: Option<Rc<Value>>,
}

/// A value that comes from a package or a global, by the steps that led to it: `firebase-functions`, `https`,
/// `onRequest(…)`.
pub struct Foreign {
    pub from: Option<Rc<Foreign>>,
    pub name: String,
    pub call: Option<ForeignCall>,
}

pub struct ForeignCall {
    pub arguments: Vec<Value>,
    pub file: PathBuf,
    pub offset: usize,
}

impl Foreign {
    /// This step and those before it, last first.
    pub fn steps(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Foreign>> {
        std::iter::successors(Some(self), |step| step.from.as_ref())
    }

    /// The specifier or global that it started from.
    pub fn package(self: &Rc<Self>) -> &str {
        self.steps().last().map_or("", |first| &first.name)
    }

    pub fn arguments(&self) -> &[Value] {
        self.call.as_ref().map_or(&[], |call| &call.arguments)
    }

    pub fn argument(&self, index: usize) -> &Value {
        self.arguments().get(index).unwrap_or(&Value::Unknown)
    }

    pub fn file(&self) -> Option<&Path> {
        self.call.as_ref().map(|call| call.file.as_path())
    }
}

impl Object {
    pub fn set(&mut self, name: &str, value: Value) {
        match self.fields.iter_mut().rev().take(REDEFINITION_REACH).find(|(known, _)| known == name) {
            Some((_, known)) => *known = value,
            None => self.fields.push((name.into(), value)),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.fields.iter().rev().find(|(known, _)| known == name).map(|(_, value)| value)
    }
}

impl Value {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Literal(Json::String(text.into()))
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Literal(literal) = self { literal.as_str() } else { None }
    }

    pub fn as_foreign(&self) -> Option<&Rc<Foreign>> {
        match self {
            Self::Foreign(foreign) => Some(foreign),
            Self::Instance(_, _, base) => base.as_foreign(),
            _ => None,
        }
    }

    /// A field of a plain object.
    pub fn field(&self, name: &str) -> &Value {
        if let Self::Object(object) = self { object.get(name).unwrap_or(&Self::Unknown) } else { &Self::Unknown }
    }

    pub fn items(&self) -> &[Value] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }

    /// Whether it is known not to be a function.
    pub fn is_data(&self) -> bool {
        !matches!(self, Self::Unknown | Self::Function(_) | Self::Foreign(_) | Self::Module(_))
    }

    /// The user's function at the heart of a value such as `middy(handle).use(…)`.
    pub fn inner_function(&self) -> Option<&Closure> {
        self.inner_function_within(&mut { MAX_WRAPPERS })
    }

    fn inner_function_within(&self, budget: &mut usize) -> Option<&Closure> {
        *budget = budget.checked_sub(1)?;
        match self {
            Self::Function(closure) => {
                closure.wraps.as_ref().and_then(|inner| inner.inner_function_within(budget)).or(Some(closure))
            }
            Self::Foreign(foreign) => {
                // What `use` is given is middleware.
                let steps: Vec<_> = foreign.steps().filter(|step| step.name != "use").collect();
                steps
                    .iter()
                    .rev()
                    .flat_map(|step| step.arguments())
                    .find_map(|given| given.inner_function_within(budget))
            }
            _ => None,
        }
    }

    /// The value as JSON, with null for what is not known.
    pub fn to_json(&self) -> Json {
        self.json_within(&mut { MAX_PARTS })
    }

    fn json_within(&self, budget: &mut usize) -> Json {
        *budget = budget.saturating_sub(1);
        match self {
            _ if *budget == 0 => Json::Null,
            Self::Literal(literal) => literal.clone(),
            Self::List(items) => items.iter().map(|item| item.json_within(budget)).collect(),
            Self::Object(object) => {
                object.fields.iter().map(|(name, value)| (name.clone(), value.json_within(budget))).collect()
            }
            _ => Json::Null,
        }
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(Rc::new(object))
    }
}

impl From<Json> for Value {
    fn from(json: Json) -> Self {
        match json {
            Json::Array(items) => Self::List(items.into_iter().map(Self::from).collect()),
            Json::Object(map) => {
                let fields = map.into_iter().map(|(name, value)| (name, value.into())).collect();
                Object { fields, is_open: false }.into()
            }
            literal => Self::Literal(literal),
        }
    }
}
