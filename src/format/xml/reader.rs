//! From bytes to elements, whole or a subtree at a time.

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Element;
use super::encoding::decode;

const MOST_LEVELS: usize = 64;
/// Elements and attributes in memory at once, at some 130 bytes each.
const MOST_NODES: usize = 10_000_000;
const MOST_ATTRIBUTES: usize = 256;
const MOST_TEXT_BYTES: usize = 16 << 20;
const HEAD_BYTES: usize = 64 << 10;

/// The local name of the root, if the bytes start like XML in any encoding.
pub fn root_name(bytes: &[u8]) -> Option<String> {
    let text = decode(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let mut reader = Reader::from_str(&text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(local(tag.name().0).to_owned()),
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {}
            _ => return None,
        }
    }
}

/// The whole document; `name` is for messages.
pub fn parse(bytes: &[u8], name: &str) -> Result<Element> {
    stream(bytes, name, usize::MAX, |_, _| Ok(()))
}

/// Hands each element that has `depth` ancestors to `visit` as it closes, with those ancestors, root first.
/// Returns the rest of the document.
pub fn stream(
    bytes: &[u8],
    name: &str,
    depth: usize,
    mut visit: impl FnMut(&[Element], Element) -> Result<()>,
) -> Result<Element> {
    let text = decode(bytes);
    let mut tree = Tree::new(&text);
    loop {
        let element = tree.next_closed().map_err(|cause| anyhow!("{name} line {}: {cause}", tree.line()))?;
        let level = tree.open.len();
        match tree.open.last_mut() {
            None => {
                ensure!(tree.is_finished(), "{name} line {}: more follows the end of the document", tree.line());
                return Ok(element);
            }
            Some(_) if level == depth => {
                tree.nodes -= nodes_in(&element);
                visit(&tree.open, element)?;
            }
            Some(parent) => parent.children.push(element),
        }
    }
}

struct Tree<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    open: Vec<Element>,
    nodes: usize,
    lines: usize,
    counted_to: usize,
}

impl<'a> Tree<'a> {
    fn new(text: &'a str) -> Tree<'a> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Tree { text, reader, open: Vec::new(), nodes: 0, lines: 1, counted_to: 0 }
    }

    fn line(&mut self) -> usize {
        let position = (self.reader.buffer_position() as usize).clamp(self.counted_to, self.text.len());
        self.lines += self.text.as_bytes()[self.counted_to..position].iter().filter(|&&byte| byte == b'\n').count();
        self.counted_to = position;
        self.lines
    }

    fn next_closed(&mut self) -> Result<Element> {
        loop {
            match self.reader.read_event()? {
                Event::Start(tag) | Event::Empty(tag) => self.begin(&tag)?,
                Event::End(_) => return self.open.pop().context("an end tag has no start"),
                Event::Text(text) => self.append(&text.xml10_content())?,
                Event::CData(text) => self.append(&text.xml10_content())?,
                Event::GeneralRef(reference) => self.append(resolve(&reference)?.encode_utf8(&mut [0; 4]))?,
                Event::DocType(text) => {
                    ensure!(!text.contains("<!ENTITY"), "the file declares XML entities, which are never expanded");
                }
                Event::Decl(_) | Event::Comment(_) | Event::PI(_) => {}
                Event::Eof => match self.open.last() {
                    Some(element) => bail!("the file ends inside <{}>; was it cut short?", element.name),
                    None => bail!("the file holds no XML"),
                },
            }
        }
    }

    fn begin(&mut self, tag: &BytesStart) -> Result<()> {
        ensure!(self.open.len() < MOST_LEVELS, "elements are nested more than {MOST_LEVELS} deep");
        let mut element = Element { name: local(tag.name().0).into(), line: self.line(), ..Element::default() };
        for attribute in tag.attributes() {
            let attribute = attribute?;
            ensure!(element.attributes.len() < MOST_ATTRIBUTES, "an element has over {MOST_ATTRIBUTES} attributes");
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            element.attributes.push((local(attribute.key.0).into(), value.into()));
        }
        self.nodes += 1 + element.attributes.len();
        ensure!(self.nodes <= MOST_NODES, "over {MOST_NODES} elements would have to be held at once");
        self.open.push(element);
        Ok(())
    }

    fn append(&mut self, text: &str) -> Result<()> {
        let is_blank = || text.bytes().all(|byte| byte.is_ascii_whitespace());
        match self.open.last_mut() {
            None => ensure!(is_blank(), "text stands before the first element"),
            Some(element) if element.text.is_empty() && is_blank() => {}
            Some(element) => {
                let length = element.text.len() + text.len();
                ensure!(length <= MOST_TEXT_BYTES, "<{}> holds over {} MiB", element.name, MOST_TEXT_BYTES >> 20);
                element.text.push_str(text);
            }
        }
        Ok(())
    }

    /// A second document after the first would otherwise be lost without a word.
    fn is_finished(&mut self) -> bool {
        loop {
            match self.reader.read_event() {
                Ok(Event::Eof) => return true,
                Ok(Event::Comment(_) | Event::PI(_)) => {}
                Ok(Event::Text(text)) if text.chars().all(|c| c.is_whitespace() || c.is_control()) => {}
                _ => return false,
            }
        }
    }
}

fn nodes_in(element: &Element) -> usize {
    1 + element.attributes.len() + element.children.iter().map(nodes_in).sum::<usize>()
}

fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

fn resolve(reference: &BytesRef) -> Result<char> {
    Ok(match &**reference {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "apos" => '\'',
        "quot" => '"',
        other => reference.resolve_char_ref()?.with_context(|| format!("the entity &{other}; is not one of XML's"))?,
    })
}
