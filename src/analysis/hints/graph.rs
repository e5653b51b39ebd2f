//! The hints as `instrument/values/hints.d.ts` reads them.

use rustc_hash::FxHashMap;
use serde::Serialize;
use std::collections::BTreeMap;
use swc_ecma_ast::Id;

pub type NodeId = u32;

// Steps that are written like fields, as no code reads a field of such a name.
/// An item of a list.
pub const ITEM: &str = "<item>";
/// A field whose name is computed.
pub const ANY: &str = "<any>";
pub const JSON: &str = "<json>";
pub const BASE64: &str = "<base64>";
pub const GZIP: &str = "<gzip>";
pub const FORM: &str = "<form>";
pub const UNMARSHALLED: &str = "<unmarshalled>";
pub const LENGTH: &str = "<length>";
pub const BYTES: &str = "<bytes>";
/// A number or a time that is worked out from the value.
pub const SCALED: &str = "<scaled>";
/// The body of a reply, read as text.
pub const TEXT: &str = "<text>";
/// The list that splitting a text gives.
pub const PARTS: &str = "<parts>";
/// The last part of a text that is split.
pub const SUFFIX: &str = "<suffix>";

// Nodes that all modules share.
pub const THIS: &str = "<this>";
pub const ENV: &str = "<env>";
/// Whatever is caught, or given to a callback as its error.
pub const ERRORS: &str = "<error>";
/// A request's headers, wherever they were copied to.
pub const HEADERS: &str = "<headers>";
/// It flows into every schema that has a name.
pub const SCHEMAS: &str = "<schemas>";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum UsedAs {
    Text,
    Number,
    Boolean,
    List,
    Object,
    /// It is printed or joined to text, which any value survives.
    Printed,
    /// Text or a list.
    Sequence,
    Date,
    Url,
    Email,
    Uuid,
    ObjectId,
    /// The code has a fallback for its absence.
    Defaulted,
    /// A schema names it, so a package may be the one that reads it.
    Declared,
    /// A schema, a type or a `?.` allows for its absence.
    Optional,
    /// It decides whether a loop goes on.
    Looped,
    /// It is read as the AWS SDK's streams of bytes are.
    Streamed,
    Called,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum TestKind {
    Truthy,
    Equals,
    /// It is one of the items of the operand.
    Among,
    /// It is one of the keys of the operand.
    KeyOf,
    Above,
    Below,
    Contains,
    /// It is split at the operand.
    Split,
    StartsWith,
    EndsWith,
    Matches,
    Instance,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Operand {
    Literal(serde_json::Value),
    Pattern(String, String),
    Env(String),
    /// A constant of this name, in any module.
    Named(String),
    List(Vec<Operand>),
    Keys(Vec<String>),
    /// The values of the table of this name.
    ValuesOf(String),
    Table(Vec<(String, Option<Operand>)>),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Test {
    pub check: TestKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operand: Option<Operand>,
    /// The outcome that leads to the main path.
    pub want: bool,
}

#[derive(Debug, Default, Serialize)]
pub struct FlowNode {
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    fields: BTreeMap<String, NodeId>,
    /// Where the value goes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    flows: Vec<NodeId>,
    /// The parameters that it is passed to, each with the result of that call.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    enters: Vec<(NodeId, NodeId)>,
    /// The results of the calls that return it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    returns: Vec<NodeId>,
    /// For the result of a call of the user's own function, the name that it is called by.
    #[serde(skip_serializing_if = "String::is_empty")]
    callee: String,
    /// The objects that it is put in, each with its key.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stores: Vec<(NodeId, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    uses: Vec<UsedAs>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tests: Vec<Test>,
}

/// A function's parameter, by position, or its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FunctionSlot {
    Parameter(usize),
    Result,
}

/// How calls find a function.
#[derive(Clone, Debug)]
pub enum Address {
    Binding(Id),
    /// An export or a method: all of one name, in any module, count as one.
    Shared(String),
}

#[derive(Debug, Default, Serialize)]
pub struct FlowGraph {
    nodes: Vec<FlowNode>,
    /// The nodes that are one with those of the same name in other modules.
    shared: BTreeMap<String, NodeId>,
    /// The result of each call, by the offset of its end.
    calls: BTreeMap<usize, NodeId>,
    /// The value of each variable whose presence is tested, by the offset of its name there.
    pub tested: BTreeMap<usize, NodeId>,
    /// The parameters of each function, by the offset of its end.
    pub parameters: BTreeMap<usize, Vec<NodeId>>,
    constants: BTreeMap<String, Vec<Operand>>,
    #[serde(skip)]
    bindings: FxHashMap<(Id, Option<FunctionSlot>), NodeId>,
}

impl FlowGraph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn fresh(&mut self) -> NodeId {
        self.nodes.push(FlowNode::default());
        (self.nodes.len() - 1) as NodeId
    }

    fn at(&mut self, node: NodeId) -> &mut FlowNode {
        &mut self.nodes[node as usize]
    }

    fn local(&mut self, key: (Id, Option<FunctionSlot>)) -> NodeId {
        if let Some(&node) = self.bindings.get(&key) {
            return node;
        }
        let node = self.fresh();
        self.bindings.insert(key, node);
        node
    }

    pub fn binding(&mut self, id: Id) -> NodeId {
        self.local((id, None))
    }

    pub fn shared(&mut self, name: &str) -> NodeId {
        if let Some(&node) = self.shared.get(name) {
            return node;
        }
        let node = self.fresh();
        self.shared.insert(name.to_owned(), node);
        node
    }

    /// The value that any module exports as `name`.
    pub fn exported(&mut self, name: &str) -> NodeId {
        self.shared(&format!("={name}"))
    }

    pub fn slot(&mut self, function: &Address, slot: FunctionSlot) -> NodeId {
        match (function, slot) {
            (Address::Binding(id), _) => self.local((id.clone(), Some(slot))),
            (Address::Shared(name), FunctionSlot::Parameter(position)) => self.shared(&format!("{name}({position}")),
            (Address::Shared(name), FunctionSlot::Result) => self.shared(&format!("{name}()")),
        }
    }

    pub fn call(&mut self, end: usize) -> NodeId {
        let node = self.fresh();
        self.calls.insert(end, node);
        node
    }

    pub fn field(&mut self, owner: NodeId, key: &str) -> NodeId {
        if let Some(&node) = self.at(owner).fields.get(key) {
            return node;
        }
        let node = self.fresh();
        self.at(owner).fields.insert(key.to_owned(), node);
        node
    }

    /// Notes that `step` leads from a value to `result`.
    pub fn derive(&mut self, value: Option<NodeId>, step: &str, result: NodeId) {
        let derived = value.map(|value| self.field(value, step));
        self.flow(derived, result);
    }

    pub fn flow(&mut self, from: impl Into<Option<NodeId>>, to: NodeId) {
        if let Some(from) = from.into() {
            self.at(from).flows.push(to);
        }
    }

    pub fn pass(&mut self, argument: Option<NodeId>, function: &Address, position: usize, call: NodeId) {
        if let Some(argument) = argument {
            let parameter = self.slot(function, FunctionSlot::Parameter(position));
            self.at(argument).enters.push((parameter, call));
        }
    }

    pub fn returned_by(&mut self, function: &Address, call: NodeId) {
        let result = self.slot(function, FunctionSlot::Result);
        self.at(result).returns.push(call);
        self.at(call).callee = match function {
            Address::Binding((name, _)) => name.to_string(),
            Address::Shared(name) => name.clone(),
        };
    }

    pub fn store(&mut self, value: impl Into<Option<NodeId>>, owner: NodeId, key: &str) {
        if let Some(value) = value.into() {
            self.at(value).stores.push((owner, key.to_owned()));
        }
    }

    pub fn mark(&mut self, node: impl Into<Option<NodeId>>, usage: UsedAs) {
        if let Some(node) = node.into().filter(|&node| !self.nodes[node as usize].uses.contains(&usage)) {
            self.at(node).uses.push(usage);
        }
    }

    pub fn test(&mut self, node: impl Into<Option<NodeId>>, check: TestKind, operand: Option<Operand>, want: bool) {
        if let Some(node) = node.into() {
            self.at(node).tests.push(Test { check, operand, want });
        }
    }

    pub fn constant(&mut self, name: &str, value: Operand) {
        let known = self.constants.entry(name.to_owned()).or_default();
        if known.len() < 8 && !known.contains(&value) {
            known.push(value);
        }
    }
}
