//! Which functions and objects each expression may hold.
//!
//! A *cell* is a set of values. Each piece of syntax adds *uses* to cells, and a use is applied to every value that
//! ever arrives there, until nothing changes. A promise is taken to be the value that it fulfils with.

use super::{How, Origin, Syntax, is_data_method};
use crate::semantic::{Edits, Module};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::path::Path;

pub(super) type Cell = usize;
pub(super) type ValueId = usize;
pub(super) type BodyId = usize;
pub(super) type CallId = usize;
pub(super) type Name = &'static str;

/// The cell of what is no function and no object. It stays empty.
pub(super) const NOTHING: Cell = 0;
/// The property that takes what is stored under a computed name, and so the items of a list.
pub(super) const COMPUTED: Name = "";
/// The property that takes what is stored under any name.
pub(super) const EVERY: Name = "*";
/// A helper that everything passes through would otherwise gather every value that came from a package.
const MAX_FOREIGN_VALUES: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Function {
        node: Syntax,
        made_in: BodyId,
    },
    /// A class and all its instances.
    Class {
        this: Cell,
    },
    Object,
    List,
    Foreign(ForeignValue),
}

/// A value that code other than the user's made.
#[derive(Clone, Copy)]
pub(super) struct ForeignValue {
    pub origin: Origin,
    /// The value that it was taken from, and by which name or call.
    pub from: Option<(ValueId, Name)>,
    pub at: Syntax,
    /// The position of the argument that it came from, if foreign code passed it to a function of the user's.
    pub argument: Option<usize>,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct At {
    pub node: Syntax,
    pub body: BodyId,
}

#[derive(Clone, Copy)]
pub(super) enum Use {
    Into(Cell),
    Read {
        name: Name,
        into: Cell,
        at: At,
    },
    Write {
        name: Name,
        from: Cell,
    },
    /// The value has all that the arriving one has, as by `extends` or by spreading.
    InheritedBy(ValueId),
    /// The arriving value inherits from those of this cell.
    InheritsFrom(Cell),
    /// If it is a list or a map, it takes these items, or gives its own.
    Collects(Cell),
    Yields(Cell),
    Callee(CallId),
    /// The language calls the arriving function with `argument`.
    Callback {
        call: CallId,
        how: How,
        argument: Cell,
        result: Cell,
    },
    /// It is given to foreign code, which may call the functions in it down to this depth.
    Given {
        call: CallId,
        depth: usize,
    },
    /// Foreign code gets it back from a function, and may pass its properties to another.
    Returned {
        call: CallId,
    },
}

/// The body of a module or a function, for one closure and, if it takes functions, for one call.
pub(super) struct Body {
    pub node: Syntax,
    pub module: &'static Module,
    pub outer: Option<BodyId>,
    /// How many calls in a row were given bodies of their own on the way here.
    pub copies: usize,
    pub parameters: Vec<Cell>,
    pub arguments: Cell,
    pub this: Cell,
    pub result: Cell,
    pub calls: Vec<CallId>,
    /// The modules that it imports, each with its import.
    pub loads: Vec<(Syntax, BodyId)>,
    /// Where it refers to the global `end`.
    pub ends: Vec<Syntax>,
}

pub(super) struct CallState {
    pub at: At,
    pub callee: Cell,
    pub receiver: Cell,
    /// Each with whether it is spread.
    pub arguments: Vec<(Cell, bool)>,
    pub result: Cell,
    /// Whether it is one of the language's own, whose effect is known.
    pub is_built_in: bool,
    pub bodies: Vec<(BodyId, How)>,
    /// The foreign values that it calls, those that it gives to them, and those that they give back.
    pub foreign: Vec<ValueId>,
    pub given: Vec<ValueId>,
    pub results: Vec<ValueId>,
}

#[derive(Default)]
struct CellState {
    values: Vec<ValueId>,
    uses: Vec<Use>,
    foreign_count: usize,
}

#[derive(Default)]
struct Inheritance {
    parents: Vec<ValueId>,
    /// The reads that the value cannot answer itself.
    reads: Vec<Use>,
}

#[derive(Default)]
pub(super) struct Flow {
    pub edits: Edits,
    pub shapes: Vec<Shape>,
    pub bodies: Vec<Body>,
    pub calls: Vec<CallState>,
    /// Each module's body and the cell of its `module.exports`.
    pub modules: FxHashMap<&'static Path, (BodyId, Cell)>,
    /// The names that an object or a class defines itself, with the getter if one does.
    pub defined: FxHashMap<(ValueId, Name), Option<ValueId>>,
    /// The names in each object literal.
    pub names: FxHashMap<ValueId, Vec<Name>>,
    pub variables: FxHashMap<(BodyId, u32), Cell>,
    /// The cells of `this` and of `super` in each class.
    pub classes: FxHashMap<At, (Cell, Cell)>,
    pub closures: FxHashMap<Syntax, Vec<ValueId>>,
    pub methods: FxHashMap<Name, Vec<ValueId>>,
    pub entered: FxHashMap<(ValueId, Option<CallId>), BodyId>,
    pub takes_functions: FxHashMap<Syntax, bool>,
    pub given: FxHashSet<(CallId, ValueId)>,
    /// How many calls have been looked at for want of a callee.
    pub settled_calls: usize,
    cells: Vec<CellState>,
    held: FxHashSet<(Cell, ValueId)>,
    linked: FxHashSet<(Cell, Cell)>,
    properties: FxHashMap<(ValueId, Name), Cell>,
    asked_of_parents: FxHashSet<(ValueId, Name)>,
    inheritance: FxHashMap<ValueId, Inheritance>,
    foreign: FxHashMap<(At, Origin, Name, Option<usize>), ValueId>,
    /// What the user's code leaves with foreign code, which hands it back under the same name: `req.user`, `ctx.db`.
    deposits: FxHashMap<Name, Cell>,
    work: VecDeque<(Use, ValueId)>,
}

impl Flow {
    pub fn new(edits: Edits) -> Self {
        Self { edits, cells: vec![CellState::default()], ..Self::default() }
    }

    pub fn cell(&mut self) -> Cell {
        self.cells.push(CellState::default());
        self.cells.len() - 1
    }

    pub fn value(&mut self, shape: Shape) -> ValueId {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    pub fn holding(&mut self, value: ValueId) -> Cell {
        let cell = self.cell();
        self.add(cell, value);
        cell
    }

    pub fn values(&self, cell: Cell) -> &[ValueId] {
        &self.cells[cell].values
    }

    pub fn as_foreign(&self, value: ValueId) -> Option<ForeignValue> {
        if let Shape::Foreign(foreign) = self.shapes[value] { Some(foreign) } else { None }
    }

    pub fn add(&mut self, cell: Cell, value: ValueId) {
        let origin = |value: &ValueId| self.as_foreign(*value).map(|foreign| foreign.origin);
        let is_foreign = origin(&value).is_some();
        let state = &self.cells[cell];
        let is_full = is_foreign && state.foreign_count >= MAX_FOREIGN_VALUES;
        let adds_nothing = is_full && state.values.iter().any(|other| origin(other) == origin(&value));
        if cell == NOTHING || adds_nothing || !self.held.insert((cell, value)) {
            return;
        }
        let state = &mut self.cells[cell];
        state.values.push(value);
        state.foreign_count += usize::from(is_foreign);
        self.work.extend(state.uses.iter().map(|&usage| (usage, value)));
    }

    pub fn watch(&mut self, cell: Cell, usage: Use) {
        if cell != NOTHING {
            let state = &mut self.cells[cell];
            state.uses.push(usage);
            self.work.extend(state.values.iter().map(|&value| (usage, value)));
        }
    }

    pub fn link(&mut self, from: Cell, to: Cell) {
        if from != NOTHING && to != NOTHING && from != to && self.linked.insert((from, to)) {
            self.watch(from, Use::Into(to));
        }
    }

    pub fn union(&mut self, cells: impl IntoIterator<Item = Cell>) -> Cell {
        let cells: Vec<_> = cells.into_iter().filter(|&cell| cell != NOTHING).collect();
        if cells.len() < 2 {
            return cells.first().copied().unwrap_or(NOTHING);
        }
        let all = self.cell();
        cells.into_iter().for_each(|cell| self.link(cell, all));
        all
    }

    pub fn read(&mut self, owner: Cell, name: Name, at: At) -> Cell {
        if owner == NOTHING {
            return NOTHING;
        }
        let into = self.cell();
        self.watch(owner, Use::Read { name, into, at });
        into
    }

    pub fn list_of(&mut self, items: Cell) -> Cell {
        let list = self.value(Shape::List);
        self.write(list, COMPUTED, items);
        self.holding(list)
    }

    pub fn property(&mut self, owner: ValueId, name: Name) -> Cell {
        let next = self.cells.len();
        let cell = *self.properties.entry((owner, name)).or_insert(next);
        if cell == next { self.cell() } else { cell }
    }

    pub fn deposit(&mut self, name: Name) -> Cell {
        let next = self.cells.len();
        let cell = *self.deposits.entry(name).or_insert(next);
        if cell == next { self.cell() } else { cell }
    }

    /// One value for each place and origin, so that a chain such as `query = query.where()` comes to an end.
    pub fn foreign(&mut self, at: At, step: Name, foreign: ForeignValue) -> ValueId {
        let next = self.shapes.len();
        let value = *self.foreign.entry((at, foreign.origin, step, foreign.argument)).or_insert(next);
        if value == next { self.value(Shape::Foreign(foreign)) } else { value }
    }

    pub fn coming_from(&mut self, origin: Origin, at: At, argument: Option<usize>) -> ValueId {
        self.foreign(at, "", ForeignValue { origin, from: None, at: at.node, argument })
    }

    /// What a foreign value gives for `step`: a name, or `()` for a call.
    pub fn derived(&mut self, value: ValueId, of: ForeignValue, step: Name, at: At) -> ValueId {
        self.foreign(at, step, ForeignValue { from: Some((value, step)), at: at.node, ..of })
    }

    pub fn write(&mut self, owner: ValueId, name: Name, from: Cell) {
        match self.shapes[owner] {
            _ if from == NOTHING => {}
            Shape::Foreign(_) if name == COMPUTED => {}
            Shape::Foreign(_) => {
                let deposit = self.deposit(name);
                self.link(from, deposit);
            }
            Shape::Function { .. } if name == "prototype" => self.watch(from, Use::InheritedBy(owner)),
            _ => {
                self.defined.entry((owner, name)).or_default();
                for name in [name, EVERY] {
                    let property = self.property(owner, name);
                    self.link(from, property);
                }
            }
        }
    }

    fn read_from(&mut self, owner: ValueId, name: Name, into: Cell, at: At) {
        match self.shapes[owner] {
            Shape::Foreign(foreign) => {
                let member = self.derived(owner, foreign, name, at);
                self.add(into, member);
                let is_shared = matches!(foreign.origin, Origin::Global("globalThis" | "global"));
                if name != EVERY && (is_shared || foreign.argument.is_some()) {
                    let deposit = self.deposit(name);
                    self.link(deposit, into);
                }
            }
            Shape::Function { .. } | Shape::Class { .. } if name == "prototype" => self.add(into, owner),
            Shape::List if is_data_method(name) || name == "length" => {}
            shape => {
                let property = self.property(owner, name);
                self.link(property, into);
                let definition = self.defined.get(&(owner, name)).copied();
                if let Some(getter) = definition.flatten() {
                    self.call_getter(getter, owner, into, at);
                } else if definition.is_none() && name != EVERY {
                    let computed = self.property(owner, COMPUTED);
                    self.link(computed, into);
                }
                let may_inherit = definition.is_none() || matches!(shape, Shape::Object) || name == EVERY;
                if may_inherit && self.asked_of_parents.insert((owner, name)) {
                    let read = Use::Read { name, into: property, at };
                    let inheritance = self.inheritance.entry(owner).or_default();
                    inheritance.reads.push(read);
                    self.work.extend(inheritance.parents.iter().map(|&parent| (read, parent)));
                }
            }
        }
    }

    fn inherit(&mut self, heir: ValueId, parent: ValueId) {
        let inheritance = self.inheritance.entry(heir).or_default();
        if heir == parent || inheritance.parents.contains(&parent) {
            return;
        }
        inheritance.parents.push(parent);
        self.work.extend(inheritance.reads.iter().map(|&read| (read, parent)));
        if let (Shape::Class { this, .. }, Shape::Class { this: own, .. }) = (self.shapes[parent], self.shapes[heir]) {
            self.link(own, this);
        }
    }

    /// Applies uses to values until nothing changes.
    pub fn propagate(&mut self) {
        while let Some((usage, value)) = self.work.pop_front() {
            match usage {
                Use::Into(cell) => self.add(cell, value),
                Use::Read { name, into, at } => self.read_from(value, name, into, at),
                Use::Write { name, from } => self.write(value, name, from),
                Use::InheritedBy(heir) => self.inherit(heir, value),
                Use::InheritsFrom(parents) => self.watch(parents, Use::InheritedBy(value)),
                Use::Collects(_) | Use::Yields(_) if !matches!(self.shapes[value], Shape::List) => {}
                Use::Collects(items) => self.write(value, COMPUTED, items),
                Use::Yields(into) => {
                    let items = self.property(value, EVERY);
                    self.link(items, into);
                }
                Use::Callee(call) => self.call_value(call, value, How::Called),
                Use::Callback { call, how, argument, result } => self.call_back(call, value, how, argument, result),
                Use::Given { call, depth } => self.give(call, value, depth),
                Use::Returned { call } => self.give_back(call, value),
            }
        }
    }

    /// The same name, if any object defines it.
    pub fn name_like(&mut self, name: &str) -> Option<Name> {
        self.propagate();
        self.defined.keys().map(|(_, defined)| *defined).find(|defined| *defined == name)
    }

    /// The names that `owner` has been given, with their cells, in order.
    pub fn fields(&mut self, owner: ValueId) -> Vec<(Name, Cell)> {
        let names = self.names.get(&owner).cloned().unwrap_or_default();
        names.into_iter().map(|name| (name, self.property(owner, name))).collect()
    }
}
