//! XML, read by local names and within limits. Declared entities are never expanded.

/// An element and all that is in it.
pub struct Element {}

impl Element {
    /// The local name.
    pub fn name(&self) -> &str {
        todo!()
    }
    pub fn line(&self) -> usize {
        todo!()
    }
    /// Trimmed.
    pub fn text(&self) -> &str {
        todo!()
    }
    pub fn attribute(&self, name: &str) -> Option<&str> {
        todo!()
    }
    pub fn all_children(&self) -> &[Element] {
        todo!()
    }
    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.all_children().iter().filter(move |child| child.name() == name)
    }
    pub fn child(&self, name: &str) -> Option<&Element> {
        todo!()
    }
    /// The text of a child, unless it is missing or empty.
    pub fn child_text(&self, name: &str) -> Option<&str> {
        todo!()
    }
}

/// The local name of the root, if the bytes start like XML in any encoding.
pub fn root_name(bytes: &[u8]) -> Option<String> {
    todo!()
}

/// The whole document; `name` is for messages.
pub fn parse(bytes: &[u8], name: &str) -> anyhow::Result<Element> {
    todo!()
}
