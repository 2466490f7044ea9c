//! An index of the methods and variables of well-formed classes.
//!
//! A class keeps these in lists that a program can change, and `objects` defines a lookup as a
//! search of those lists. The index gives the same answer without the search, so that a class with
//! ten thousand methods, or as many ancestors, is as quick as any. It holds only what each class
//! has of its own, and is dropped when a program changes a list behind its back.

use super::watch::Watch;
use super::{ClassField, Place, World};
use crate::base::value::Value;
use rustc_hash::FxHashMap;

/// With more classes than this that have a name, it is quicker to go up from the one that asks.
const MOST_OWNERS_TRIED: usize = 8;

/// A class's place in [`ClassIndex::nodes`].
type NodeId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Selector(Value),
    Variable(Value),
}

#[derive(Clone, Copy)]
pub(super) enum Member {
    /// The `(SELECTOR . METHOD)` pair.
    Method(Value),
    /// An instance variable, counted from the first of the topmost ancestor.
    Field(usize),
    /// A class variable: the car of this pair.
    Shared(Value),
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub class: Value,
    /// How many instance variables it and its ancestors have.
    pub fields: usize,
    /// Its instances are classes.
    pub is_metaclass: bool,
    depth: usize,
    /// The topmost class is its own parent.
    parent: NodeId,
    /// An ancestor further up, chosen so that any ancestor is a logarithm of steps away (Myers,
    /// "An applicative random-access stack").
    shortcut: NodeId,
    members: usize,
    has_children: bool,
}

#[derive(Default)]
pub(super) struct ClassIndex {
    pub pairs: Watch,
    nodes: Vec<Node>,
    ids: FxHashMap<Value, NodeId>,
    members: FxHashMap<(NodeId, Name), Member>,
    owners: FxHashMap<Name, Vec<NodeId>>,
    /// How many nodes and members are left over from classes that were forgotten.
    leftovers: usize,
}

impl ClassIndex {
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id]
    }

    pub fn known_id(&self, class: Value) -> Option<NodeId> {
        self.ids.get(&class).copied()
    }

    /// Enters `class` and its ancestors if need be. `None` if any of them is not well formed.
    #[inline]
    pub fn id(&mut self, world: &World, class: Value) -> Option<NodeId> {
        self.known_id(class).or_else(|| self.enter_with_ancestors(world, class))
    }

    /// The nearest of `id` and its ancestors that has `name`, and what it has.
    pub fn find(&self, id: NodeId, name: Name) -> Option<(Node, Member)> {
        let owners = self.owners.get(&name)?;
        let nearest = if owners.len() <= MOST_OWNERS_TRIED {
            // A class is entered after its ancestors, so the nearest has the highest id.
            owners.iter().copied().filter(|&owner| self.descends_from(id, owner)).max()?
        } else {
            let parent = |&id: &NodeId| Some(self.nodes[id].parent).filter(|&parent| parent != id);
            std::iter::successors(Some(id), parent)
                .find(|&ancestor| self.members.contains_key(&(ancestor, name)))?
        };
        Some((self.nodes[nearest], self.members[&(nearest, name)]))
    }

    /// What the class `id` has under `name` of its own.
    pub fn own_member(&self, id: NodeId, name: Name) -> Option<Member> {
        self.members.get(&(id, name)).copied()
    }

    pub fn descends_from(&self, mut id: NodeId, ancestor: NodeId) -> bool {
        let depth = self.nodes[ancestor].depth;
        while self.nodes[id].depth > depth {
            let Node { parent, shortcut, .. } = self.nodes[id];
            id = if self.nodes[shortcut].depth >= depth { shortcut } else { parent };
        }
        id == ancestor
    }

    /// Enters the method in `entry`, which `pair` has put at the front of the messages of `class`.
    pub fn add_method(&mut self, class: Value, selector: Value, entry: Value, pair: Value) {
        if let Some(id) = self.known_id(class) {
            self.pairs.add_both(pair);
            self.pairs.add(entry, 0);
            self.add_member(id, Name::Selector(selector), Member::Method(entry));
        }
    }

    /// A field of `object` is about to change.
    #[inline]
    pub fn forget(&mut self, object: Value) {
        if let Some(id) = self.ids.remove(&object) {
            self.leftovers += 1 + self.nodes[id].members;
            if self.nodes[id].has_children || self.leftovers > self.members.len() / 2 + 1000 {
                *self = Self::default();
            }
        }
    }

    #[cold]
    fn enter_with_ancestors(&mut self, world: &World, class: Value) -> Option<NodeId> {
        let mut unknown = Vec::new();
        let first_known = world.search_classes(class, |class| {
            let id = self.known_id(class);
            unknown.extend(id.is_none().then_some(class));
            Ok(id)
        });
        let enter = |parent, class| self.enter(world, class, parent).map(Some);
        unknown.into_iter().rev().try_fold(first_known.ok()?, enter)?
    }

    fn enter(&mut self, world: &World, class: Value, parent: Option<NodeId>) -> Option<NodeId> {
        let list = |field| world.class_list(class, field).ok().map(Vec::from_iter);
        let (entries, fields) = (list(ClassField::Messages)?, list(ClassField::InstanceNames)?);
        let (shared, values) = (list(ClassField::ClassNames)?, list(ClassField::ClassValues)?);
        // Compiled code sets the fields of any object but a class with no notice.
        let is_well_formed = world.is_class(class)
            && world.class_count(class, ClassField::OwnCount).ok()? == fields.len() as i64
            && values.len() >= shared.len();
        if !is_well_formed {
            return None;
        }
        let id = self.add_node(class, parent, fields.len(), class == world.names.class_class);
        world.watch_lists_of_class(class, &mut self.pairs);
        for entry in entries {
            if let Some(selector) = world.heap.try_car(entry) {
                self.add_member(id, Name::Selector(selector), Member::Method(entry));
            }
        }
        let first_field = self.nodes[id].fields - fields.len();
        for (index, name) in fields.into_iter().enumerate() {
            self.add_member(id, Name::Variable(name), Member::Field(first_field + index));
        }
        let mut pair = world.class_field(class, ClassField::ClassValues).ok()?;
        for name in shared {
            self.add_member(id, Name::Variable(name), Member::Shared(pair));
            pair = world.heap.cdr(pair);
        }
        Some(id)
    }

    fn add_node(
        &mut self,
        class: Value,
        parent: Option<NodeId>,
        fields: usize,
        is_metaclass: bool,
    ) -> NodeId {
        let id = self.nodes.len();
        let (depth, members, has_children) = (0, 0, false);
        let mut node = Node {
            class,
            fields,
            is_metaclass,
            depth,
            parent: id,
            shortcut: id,
            members,
            has_children,
        };
        if let Some(parent) = parent {
            self.nodes[parent].has_children = true;
            let above = self.nodes[parent];
            let far = self.nodes[above.shortcut];
            let are_alike = above.depth - far.depth == far.depth - self.nodes[far.shortcut].depth;
            node.shortcut = if are_alike { far.shortcut } else { parent };
            (node.parent, node.depth) = (parent, above.depth + 1);
            node.fields += above.fields;
            node.is_metaclass |= above.is_metaclass;
        }
        self.nodes.push(node);
        self.ids.insert(class, id);
        id
    }

    /// Of two members with one name, a search would find the first.
    fn add_member(&mut self, id: NodeId, name: Name, member: Member) {
        self.members.entry((id, name)).or_insert_with(|| {
            self.owners.entry(name).or_default().push(id);
            self.nodes[id].members += 1;
            member
        });
    }
}

impl Member {
    /// Where a variable is in an object whose inherited and own variables begin at `first_field`.
    pub fn place(self, first_field: usize) -> Place {
        match self {
            Self::Field(index) => Place::Field(first_field.saturating_add(index)),
            Self::Shared(pair) => Place::Car(pair),
            Self::Method(_) => Place::Cell,
        }
    }
}
