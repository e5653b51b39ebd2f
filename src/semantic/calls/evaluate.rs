//! What each kind of syntax does with values.

use super::flow::{At, Body, BodyId, Cell, EVERY, Flow, NOTHING, Shape, Use, ValueId};
use super::{Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};

impl Flow {
    /// Adds a body and evaluates it.
    pub(super) fn enter(&mut self, body: Body) -> BodyId {
        let (id, node, result) = (self.bodies.len(), body.node, body.result);
        let parameters = body.parameters.clone();
        self.bodies.push(body);
        for (pattern, cell) in node.children_in(Slot::Parameter).zip(parameters) {
            let cell = if pattern.is(Kind::Spread) { self.list_of(cell) } else { cell };
            self.bind(pattern, cell, id);
        }
        if let Some(code) = node.child(Slot::Body) {
            let value = self.evaluate(code, id);
            self.link(value, result);
        }
        id
    }

    /// The body, from `body` outward, that is of the function `node`.
    fn body_of(&self, node: Syntax, body: BodyId) -> BodyId {
        let outward = std::iter::successors(Some(body), |&body| self.bodies[body].outer);
        outward.into_iter().find(|&body| self.bodies[body].node == node).unwrap_or(body)
    }

    pub(super) fn variable(&mut self, name: Syntax, body: BodyId) -> Cell {
        let key = (self.body_of(name.reach(), body), name.variable_number());
        self.variables.get(&key).copied().unwrap_or_else(|| {
            let cell = self.cell();
            self.variables.insert(key, cell);
            cell
        })
    }

    pub(super) fn evaluate_in(&mut self, node: Syntax, slot: Slot, body: BodyId) -> Cell {
        node.child(slot).map_or(NOTHING, |child| self.evaluate(child, body))
    }

    pub(super) fn evaluate(&mut self, node: Syntax, body: BodyId) -> Cell {
        let at = At { node, body };
        match node.kind() {
            Kind::Literal if node.text().starts_with('/') => {
                let pattern = self.coming_from(Origin::Global("RegExp"), at, None);
                self.holding(pattern)
            }
            Kind::Type | Kind::String | Kind::Literal => NOTHING,
            Kind::Identifier if node.is_global() => self.global(at),
            Kind::Identifier => self.variable(node, body),
            Kind::This | Kind::Super => self.this(at),
            Kind::Wrapper | Kind::Await => self.evaluate_in(node, Slot::Value, body),
            Kind::Member => {
                let owner = self.member_owner(at);
                self.member_of(owner, at)
            }
            Kind::Call | Kind::New | Kind::Tagged | Kind::Element => self.evaluate_call(at),
            Kind::Function => {
                let closure = self.closure(at);
                self.holding(closure)
            }
            Kind::Class => self.class(at),
            Kind::Object => {
                let object = self.value(Shape::Object);
                node.children().for_each(|member| self.define(object, member, body));
                self.holding(object)
            }
            Kind::Array => {
                let items: Vec<_> = node.children().map(|item| self.evaluate(item, body)).collect();
                let items = self.union(items);
                self.list_of(items)
            }
            Kind::Spread => {
                let list = self.evaluate_in(node, Slot::Value, body);
                self.read(list, EVERY, at)
            }
            Kind::Choice | Kind::Sequence => {
                let mut values: Vec<_> = node.children().map(|part| self.evaluate(part, body)).collect();
                let is_ternary = node.is(Kind::Choice) && values.len() == 3;
                values.drain(..if node.is(Kind::Sequence) { values.len() - 1 } else { usize::from(is_ternary) });
                self.union(values)
            }
            Kind::Declarator | Kind::Declaration | Kind::Assignment => {
                let value = self.evaluate_in(node, Slot::Value, body);
                let Some(target) = node.child(Slot::Target) else { return value };
                self.bind(target, value, body);
                let is_conditional = matches!(node.name(), "??=" | "||=");
                if is_conditional && target.is(Kind::Identifier) { self.evaluate(target, body) } else { value }
            }
            Kind::Return => {
                let value = self.evaluate_in(node, Slot::Value, body);
                self.link(value, self.bodies[body].result);
                NOTHING
            }
            Kind::Loop if node.name() == "of" => self.loop_over(at),
            Kind::Import | Kind::Export => self.import_or_export(at),
            _ => {
                node.children().for_each(|child| _ = self.evaluate(child, body));
                NOTHING
            }
        }
    }

    fn global(&mut self, at: At) -> Cell {
        let outermost = std::iter::successors(Some(at.body), |&body| self.bodies[body].outer).last().unwrap_or(at.body);
        match at.node.name() {
            "undefined" => NOTHING,
            "module" => self.bodies[outermost].arguments,
            "exports" => self.read(self.bodies[outermost].arguments, "exports", at),
            "arguments" => self.list_of(self.bodies[at.body].arguments),
            // Sloppy code makes a variable by assigning to it.
            _ if at.node.mentions().take(2).any(|mention| mention.slot() == Slot::Target) => {
                self.variable(at.node, at.body)
            }
            name => {
                self.bodies[at.body].ends.extend((name == "end").then_some(at.node));
                let value = self.coming_from(Origin::Global(name), at, None);
                self.holding(value)
            }
        }
    }

    fn this(&mut self, At { node, body }: At) -> Cell {
        let binds_this = |it: &Syntax| it.is(Kind::Class) || it.is(Kind::Function) && it.name() != "=>";
        let Some(owner) = node.ancestors().find(binds_this) else { return NOTHING };
        let class = [Some(owner), owner.parent(), owner.within(Kind::Property).and_then(Syntax::parent)];
        match class.into_iter().flatten().find(|it| it.is(Kind::Class)) {
            Some(class) => {
                let cells = self.classes.get(&At { node: class, body: self.body_of(class.scope(), body) });
                cells.map_or(NOTHING, |&(this, parent)| if node.is(Kind::Super) { parent } else { this })
            }
            None => self.bodies[self.body_of(owner, body)].this,
        }
    }

    /// Evaluates `owner` and any computed `key` in `owner[key]`.
    pub(super) fn member_owner(&mut self, At { node, body }: At) -> Cell {
        node.children_in(Slot::Other).for_each(|key| _ = self.evaluate(key, body));
        let owner = node.child(Slot::Object).map(Syntax::bare).filter(|owner| owner.is_global());
        if node.name() == "end" && owner.is_some_and(|owner| matches!(owner.name(), "globalThis" | "global")) {
            self.bodies[body].ends.extend((node.slot() != Slot::Target).then_some(node));
        }
        self.evaluate_in(node, Slot::Object, body)
    }

    pub(super) fn member_of(&mut self, owner: Cell, at: At) -> Cell {
        self.read(owner, if at.node.name().is_empty() { EVERY } else { at.node.name() }, at)
    }

    pub(super) fn closure(&mut self, At { node, body }: At) -> ValueId {
        let closure = self.value(Shape::Function { node, made_in: body });
        self.closures.entry(node).or_default().push(closure);
        if let Some(name) = node.child(Slot::OwnName) {
            let variable = self.variable(name, body);
            self.add(variable, closure);
        }
        closure
    }

    fn class(&mut self, at @ At { node, body }: At) -> Cell {
        let this = self.cell();
        let class = self.value(Shape::Class { this });
        self.add(this, class);
        let parent = self.evaluate_in(node, Slot::Heritage, body);
        self.classes.insert(at, (this, parent));
        self.watch(parent, Use::InheritedBy(class));
        node.children_in(Slot::Other).for_each(|member| self.define(class, member, body));
        let itself = self.holding(class);
        node.child(Slot::OwnName).into_iter().for_each(|name| self.bind(name, itself, body));
        itself
    }

    /// Gives an object or a class one of its members.
    fn define(&mut self, owner: ValueId, member: Syntax, body: BodyId) {
        let (name, code) = match member.kind() {
            Kind::Property => (member.name(), member.child(Slot::Value)),
            Kind::Function => (member.name(), Some(member)),
            Kind::Spread => {
                let source = self.evaluate_in(member, Slot::Value, body);
                return self.watch(source, Use::InheritedBy(owner));
            }
            _ => {
                self.evaluate(member, body);
                return;
            }
        };
        member.child(Slot::Target).into_iter().for_each(|key| _ = self.evaluate(key, body));
        let Some(code) = code else { return };
        let value = self.evaluate(code, body);
        let closure = self.values(value).first().copied().filter(|_| code.is(Kind::Function));
        if member.is_getter() {
            self.defined.insert((owner, name), closure);
            return;
        }
        if let Some(closure) = closure {
            self.methods.entry(name).or_default().push(closure);
        }
        self.names.entry(owner).or_default().extend((value != NOTHING).then_some(name));
        self.write(owner, name, value);
    }

    /// Assigns `value` to a variable, a member or a pattern.
    pub(super) fn bind(&mut self, target: Syntax, value: Cell, body: BodyId) {
        let at = At { node: target, body };
        let inner = target.child(Slot::Target);
        match target.kind() {
            Kind::Identifier if target.is_global() && target.name() == "exports" => {}
            Kind::Identifier => {
                let variable = self.variable(target, body);
                self.link(value, variable);
            }
            Kind::Member => {
                let owner = self.member_owner(at);
                self.watch(owner, Use::Write { name: target.name(), from: value });
            }
            Kind::Array => {
                let item = self.read(value, EVERY, at);
                for part in target.children() {
                    self.bind(part, if part.is(Kind::Spread) { value } else { item }, body);
                }
            }
            Kind::Object => {
                for part in target.children() {
                    let is_rest = !part.is(Kind::Property);
                    let field = if is_rest { value } else { self.member_of(value, At { node: part, body }) };
                    self.bind(part, field, body);
                }
            }
            Kind::Default | Kind::Property => {
                let fallback = self.evaluate_in(target, Slot::Value, body);
                let value = self.union([value, fallback]);
                inner.into_iter().for_each(|inner| self.bind(inner, value, body));
                let is_field = target.is(Kind::Property) && target.slot() == Slot::Parameter;
                if let Some(name) = target.walk().find(|it| is_field && it.is(Kind::Identifier)) {
                    let this = self.this(at);
                    self.watch(this, Use::Write { name: name.name(), from: value });
                }
            }
            Kind::Declarator => inner.into_iter().for_each(|inner| self.bind(inner, value, body)),
            Kind::Spread | Kind::Wrapper | Kind::Variables => {
                target.children().for_each(|inner| self.bind(inner, value, body));
            }
            _ => {}
        }
    }

    fn loop_over(&mut self, at @ At { node, body }: At) -> Cell {
        let list = self.evaluate_in(node, Slot::Value, body);
        let item = self.read(list, EVERY, at);
        let mut parts = node.children_in(Slot::Other);
        parts.next().into_iter().for_each(|target| self.bind(target, item, body));
        parts.for_each(|part| _ = self.evaluate(part, body));
        NOTHING
    }
}
