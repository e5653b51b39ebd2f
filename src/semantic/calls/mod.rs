//! The call graph: which of the user's functions each call may reach, and which foreign code.

mod built_ins;
mod calling;
mod evaluate;
mod flow;
mod linking;
mod reach;
#[cfg(test)]
mod tests;

pub use built_ins::is_data_method;

use super::tree::{Kind, Node, Slot};
use super::{Edits, Module};
use flow::{At, BodyId, Cell, EVERY, Flow, NOTHING, Shape, ValueId};
use reach::{Phase, Root, Traversal};
use rustc_hash::{FxHashMap, FxHashSet};

/// A node of a module of the model.
pub type Syntax = Node<'static>;

/// How a call leads to a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum How {
    Called,
    /// It is given to `then`, `catch` or `finally`.
    Reaction,
    /// It is given to `map` or the like, which gathers its results in a list.
    Mapping,
    /// It is given to `forEach` or the like, which runs it at once.
    Iteration,
    /// The language runs it, and drops its result, as `new Promise` does.
    Executor,
    Timer,
    /// It is given to foreign code, which may call it.
    Given,
    /// The call uses a foreign value to which the function was given earlier.
    Held,
    /// The callee is not known, and this method has its name.
    Guessed,
    /// The function is the body of a module that is imported.
    Loaded,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    /// A call, an import, a JSX element, or the read of a getter.
    pub call: Syntax,
    /// A function, or the program of a module.
    pub function: Syntax,
    pub how: How,
}

/// Where a value comes from that the user's code did not make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A package or a module of Node's, by the specifier that imports it.
    Package(&'static str),
    Global(&'static str),
    /// The platform passed it to the handler.
    Platform,
    /// A module of the user's that cannot be found or read.
    Missing,
    /// The model lost sight of it, or it is plain data.
    Unknown,
}

/// A callee that is not the user's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ForeignCallee {
    pub origin: Origin,
    /// The names and calls that lead to it from its origin: `createClient`, `()`, `from`.
    pub path: Vec<&'static str>,
    /// The position of the argument that it is part of, if foreign code passed it to a function of the user's.
    pub argument: Option<usize>,
}

impl ForeignCallee {
    /// The last name on its path, or that of the global that it is.
    pub fn name(&self) -> &'static str {
        let own = if let Origin::Global(name) = self.origin { name } else { "" };
        self.path.last().copied().unwrap_or(own)
    }
}

/// What a traversal found.
#[derive(Default)]
struct Calls {
    modules: Vec<&'static Module>,
    functions: Vec<Syntax>,
    reached: FxHashSet<Syntax>,
    callees: FxHashMap<Syntax, Vec<Edge>>,
    callers: FxHashMap<Syntax, Vec<Edge>>,
    foreign: FxHashMap<Syntax, Vec<ValueId>>,
    served: FxHashSet<Syntax>,
    /// The calls that may go to one of several functions, as through a table.
    ambiguous: FxHashSet<Syntax>,
    passing_later_arguments: FxHashSet<Syntax>,
    ends: Vec<Syntax>,
}

/// The calls that can be reached from some entry points. Add those, and then call [`CallGraph::update`].
#[derive(Default)]
pub struct CallGraph {
    flow: Flow,
    roots: Vec<Root>,
    entries: Vec<Syntax>,
    calls: Calls,
    /// The functions that belong to other handlers which run beside this one.
    neighbours: FxHashSet<Syntax>,
}

impl CallGraph {
    pub fn new(edits: Edits) -> Self {
        Self { flow: Flow::new(edits), ..Self::default() }
    }

    /// Every call in these modules and in those that they import, whether or not any handler reaches it.
    pub fn of_project(modules: &[&'static Module], edits: Edits) -> Self {
        let mut graph = Self::new(edits);
        modules.iter().for_each(|module| _ = graph.flow.module(module));
        let mut is_entered = FxHashSet::default();
        let (mut value, mut body) = (0, 0);
        // Functions that nothing calls come last, so that the others have their real arguments first.
        while value < graph.flow.shapes.len() {
            graph.flow.propagate();
            is_entered.extend(graph.flow.bodies[body..].iter().map(|body| body.node));
            body = graph.flow.bodies.len();
            if matches!(graph.flow.shapes[value], Shape::Function { node, .. } if !is_entered.contains(&node)) {
                graph.flow.body_for(value, None);
            }
            value += 1;
        }
        graph.flow.solve();
        graph.roots = (0..graph.flow.bodies.len()).map(|body| Root::Body(body, Phase::Invocation)).collect();
        graph.update(&|_| false);
        graph
    }

    /// A module that is loaded.
    pub fn add_module(&mut self, module: &'static Module) {
        let (body, _) = self.flow.module(module);
        self.roots.push(Root::Body(body, Phase::Loading));
    }

    /// What a platform calls by this name: an export, a function of a script, or one that the module registers.
    pub fn add_entry(&mut self, module: &'static Module, name: &str) {
        self.add_module(module);
        let (body, exports) = self.flow.module(module);
        let at = At { node: module.tree.root(), body };
        // The flow's names are those of the source, so any other is no name of an export.
        let in_source = |step: &str| module.tree.text.find(step).map(|start| &module.tree.text[start..][..step.len()]);
        let mut entry = exports;
        for step in name.split('.') {
            let step = if step == "default" { Some("default") } else { in_source(step).or(self.flow.name_like(step)) };
            let member = step.map_or(NOTHING, |step| self.flow.read(entry, step, at));
            self.flow.propagate();
            let is_whole = step == Some("default") && self.flow.values(member).is_empty();
            entry =
                if is_whole && !module.tree.root().children().any(|it| it.is(Kind::Export)) { entry } else { member };
        }
        let roots = self.roots.len();
        self.call_from_platform(entry, at, 2);
        if self.roots.len() == roots {
            let declared = module.tree.root().children().flat_map(Syntax::declared_names).find(|it| it.name() == name);
            match declared {
                Some(declared) => {
                    let variable = self.flow.variable(declared, body);
                    self.call_from_platform(variable, at, 2);
                }
                None => self.add_registered(name),
            }
        }
    }

    fn call_from_platform(&mut self, cell: Cell, at: At, depth: usize) {
        self.flow.propagate();
        for value in self.flow.values(cell).to_vec() {
            match self.flow.shapes[value] {
                Shape::Function { node, .. } => {
                    self.call_from_outside(value);
                    self.entries.push(node);
                }
                Shape::Foreign(_) => self.roots.push(Root::Holder(value)),
                _ if depth > 0 => {
                    let owner = self.flow.holding(value);
                    let members = self.flow.read(owner, EVERY, at);
                    let is_class = matches!(self.flow.shapes[value], Shape::Class { .. });
                    self.call_from_platform(members, at, if is_class { 0 } else { depth - 1 });
                }
                _ => {}
            }
        }
    }

    fn call_from_outside(&mut self, closure: ValueId) {
        if let Some(body) = self.flow.body_for(closure, None) {
            self.flow.pass_foreign(body, None, At { node: self.flow.bodies[body].node, body });
            self.roots.push(Root::Body(body, Phase::Invocation));
        }
    }

    /// `app.http('name', …)`, or else `Deno.serve(…)` and `addEventListener('fetch', …)`.
    fn add_registered(&mut self, name: &str) {
        self.flow.solve();
        let calls = self.flow.calls.iter().enumerate().filter(|(_, call)| !call.foreign.is_empty());
        let named =
            |node: Syntax| node.child(Slot::Argument).is_some_and(|it| it.is(Kind::String) && it.name() == name);
        let serves = |node: Syntax| matches!(node.called(), "serve" | "addEventListener" | "fire");
        let by_name: Vec<_> = calls.clone().filter(|(_, call)| named(call.at.node)).collect();
        let found = if by_name.is_empty() { calls.filter(|(_, call)| serves(call.at.node)).collect() } else { by_name };
        for (id, call) in found.into_iter().filter(|(_, call)| call.at.node.function().is_none() || named(call.at.node))
        {
            self.roots.push(Root::Registration(id));
            self.roots.extend(call.foreign.iter().filter(|_| serves(call.at.node)).map(|&it| Root::Holder(it)));
        }
    }

    /// A function that foreign code calls. `is_entry` says that its result is the response.
    pub fn add_function(&mut self, module: &'static Module, function: Syntax, is_entry: bool) {
        self.closures_of(module, function).into_iter().for_each(|closure| self.call_from_outside(closure));
        self.entries.extend(is_entry.then_some(function));
    }

    fn closures_of(&mut self, module: &'static Module, function: Syntax) -> Vec<ValueId> {
        let (program, _) = self.flow.module(module);
        if !self.flow.closures.contains_key(&function) {
            let outer = function.function().and_then(|outer| self.closures_of(module, outer).first().copied());
            let body: BodyId = outer.and_then(|outer| self.flow.body_for(outer, None)).unwrap_or(program);
            if !self.flow.closures.contains_key(&function) {
                self.flow.closure(At { node: function, body });
            }
        }
        self.flow.closures[&function].clone()
    }

    /// Takes the entry points so far for those of other handlers, such as middleware, that run beside the next ones.
    /// What they leave with the framework is still followed.
    pub fn set_aside(&mut self) {
        self.update(&|_| false);
        self.neighbours.extend(std::mem::take(&mut self.calls).functions);
        (self.roots, self.entries) = Default::default();
    }

    pub fn is_set_aside(&self, function: Syntax) -> bool {
        self.neighbours.contains(&function)
    }

    /// Works out what the entry points reach. What a call that `has_run` leads to is not guessed from its name.
    pub fn update(&mut self, has_run: &dyn Fn(Syntax) -> bool) {
        self.flow.solve();
        self.calls = Traversal::from(&self.flow, &self.roots, has_run);
    }

    /// Each function that the call may run, and each that those may, down to `depth` calls.
    pub fn functions_below(&self, call: Syntax, depth: usize) -> Vec<Syntax> {
        let (mut found, mut calls) = (Vec::new(), vec![call]);
        let mut seen = FxHashSet::default();
        for _ in 0..depth {
            let edges = calls.iter().flat_map(|&call| self.callees(call)).filter(|edge| edge.how != How::Loaded);
            let new: Vec<_> = edges.map(|edge| edge.function).filter(|&function| seen.insert(function)).collect();
            calls = new.iter().flat_map(|function| function.own_nodes()).collect();
            found.extend(new);
        }
        found
    }

    pub fn modules(&self) -> &[&'static Module] {
        &self.calls.modules
    }

    /// The functions, and the programs of the modules, in a fixed order.
    pub fn functions(&self) -> &[Syntax] {
        &self.calls.functions
    }

    pub fn reaches(&self, function: Syntax) -> bool {
        self.calls.reached.contains(&function)
    }

    /// The functions that the platform calls itself.
    pub fn entries(&self) -> &[Syntax] {
        &self.entries
    }

    /// Whether a chain of calls leads to the function with no guess in it. A call with several callees counts only if
    /// it `may_vary`, as the program's own settings may always pick another.
    pub fn is_surely_called(&self, function: Syntax, may_vary: &dyn Fn(Syntax) -> bool) -> bool {
        let (mut waiting, mut seen) = (vec![function], FxHashSet::default());
        while let Some(function) = waiting.pop() {
            if self.entries.contains(&function) || self.is_served(function) {
                return true;
            }
            let sure = self
                .callers(function)
                .iter()
                .filter(|edge| !matches!(edge.how, How::Guessed | How::Loaded | How::Timer));
            let sure = sure.filter(|edge| !self.calls.ambiguous.contains(&edge.call) || may_vary(edge.call));
            waiting.extend(sure.map(|edge| edge.call.scope()).filter(|&caller| seen.insert(caller)));
        }
        false
    }

    /// Whether the function is registered with a package whose value is the handler.
    pub fn is_served(&self, function: Syntax) -> bool {
        self.calls.served.contains(&function)
    }

    pub fn served_count(&self) -> usize {
        self.calls.served.len()
    }

    pub fn callees(&self, call: Syntax) -> &[Edge] {
        self.calls.callees.get(&call).map_or(&[], Vec::as_slice)
    }

    pub fn callers(&self, function: Syntax) -> &[Edge] {
        self.calls.callers.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn foreign_callees(&self, call: Syntax) -> impl Iterator<Item = ForeignCallee> {
        self.calls.foreign.get(&call).into_iter().flatten().filter_map(|&value| {
            let callee = self.flow.as_foreign(value)?;
            let steps = std::iter::successors(callee.from, |&(from, _)| self.flow.as_foreign(from)?.from);
            let mut path: Vec<_> = steps.map(|(_, step)| step).collect();
            path.reverse();
            Some(ForeignCallee { origin: callee.origin, path, argument: callee.argument })
        })
    }

    /// Whether the model knows what the call calls.
    pub fn is_resolved(&self, call: Syntax) -> bool {
        let is_lost = |callee: ForeignCallee| matches!(callee.origin, Origin::Unknown | Origin::Missing);
        let has_own = self.callees(call).iter().any(|edge| edge.how == How::Called);
        has_own || !self.foreign_callees(call).any(is_lost)
    }

    /// The specifier of the package that the call goes into.
    pub fn package_called(&self, call: Syntax) -> Option<&'static str> {
        self.foreign_callees(call).find_map(|it| if let Origin::Package(name) = it.origin { Some(name) } else { None })
    }

    /// Whether the call is given an argument after the first that came from foreign code, such as `res` or `callback`.
    pub fn passes_later_argument(&self, call: Syntax) -> bool {
        self.calls.passing_later_arguments.contains(&call)
    }

    /// The first place at which the code that is reached refers to the global `end`.
    pub fn mention_of_end(&self) -> Option<Syntax> {
        self.calls.ends.iter().copied().min_by_key(|end| (&end.tree.path, end.start()))
    }
}
