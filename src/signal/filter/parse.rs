//! The grammar of filter strings: `>>` binds loosest, then `+ -`, `* /` and `^`, all from the left.

use anyhow::{Result, anyhow, bail, ensure};

use super::names::Call;

/// Bounds the depth of the tree, which is walked by recursion.
const LONGEST_TEXT: usize = 1000;
const DEEPEST_NESTING: usize = 32;

const LEVELS: [&[(&str, Operator)]; 3] = [
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide)],
    &[("^", Operator::Power)],
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expression {
    Number(f64),
    Call(Call),
    Chain(Vec<Expression>),
    Absolute(Box<Expression>),
    /// Both sides get the same input.
    Arithmetic(Operator, Box<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Expression {
    pub fn calls(&self) -> Vec<&Call> {
        match self {
            Expression::Number(_) => Vec::new(),
            Expression::Call(call) => vec![call],
            Expression::Chain(links) => links.iter().flat_map(Expression::calls).collect(),
            Expression::Absolute(inner) => inner.calls(),
            Expression::Arithmetic(_, sides) => sides.iter().flat_map(Expression::calls).collect(),
        }
    }
}

/// The links of a whole filter string.
pub(super) fn chain(text: &str) -> Result<Vec<Expression>> {
    ensure!(text.len() <= LONGEST_TEXT, "the filter is longer than {LONGEST_TEXT} characters");
    let mut parser = Parser { rest: text, depth: 0 };
    parser.whole().map_err(|cause| {
        let place = text[..text.len() - parser.rest.len()].chars().count() + 1;
        anyhow!("{cause} (character {place} of the filter {text:?})")
    })
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn whole(&mut self) -> Result<Vec<Expression>> {
        let links = self.links()?;
        self.take(";");
        ensure!(self.rest.trim().is_empty(), "expected >>, an operator or the end");
        Ok(links)
    }

    fn links(&mut self) -> Result<Vec<Expression>> {
        let mut links = vec![self.arithmetic(0)?];
        while self.take(">>") || self.take("->") {
            links.push(self.arithmetic(0)?);
        }
        Ok(links)
    }

    fn arithmetic(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = LEVELS.get(level) else { return self.atom() };
        let mut left = self.arithmetic(level + 1)?;
        while !self.rest.trim_start().starts_with("->")
            && let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.take(sign))
        {
            left = Expression::Arithmetic(operator, Box::new([left, self.arithmetic(level + 1)?]));
        }
        Ok(left)
    }

    fn atom(&mut self) -> Result<Expression> {
        if self.take("(") {
            self.enclosed(")")
        } else if self.take("|") {
            Ok(Expression::Absolute(Box::new(self.enclosed("|")?)))
        } else if self.rest.starts_with(|first: char| first.is_ascii_alphabetic()) {
            self.call()
        } else {
            self.number().map(Expression::Number).ok_or_else(|| anyhow!("expected a filter's name or a number"))
        }
    }

    fn enclosed(&mut self, closing: &str) -> Result<Expression> {
        self.depth += 1;
        ensure!(self.depth <= DEEPEST_NESTING, "brackets are nested too deeply");
        let links = self.links()?;
        ensure!(self.take(closing), "expected {closing}");
        self.depth -= 1;
        Ok(Expression::Chain(links))
    }

    fn call(&mut self) -> Result<Expression> {
        let start = self.rest;
        self.rest = start.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
        let name = &start[..start.len() - self.rest.len()];
        let arguments = self.arguments()?;
        Call::new(name, arguments).map(Expression::Call).inspect_err(|_| self.rest = start)
    }

    fn arguments(&mut self) -> Result<Vec<f64>> {
        let mut arguments = Vec::new();
        if !self.take("(") || self.take(")") {
            return Ok(arguments);
        }
        loop {
            let Some(value) = self.number() else { bail!("expected a number") };
            arguments.push(value);
            if self.take(")") {
                return Ok(arguments);
            }
            ensure!(self.take(","), "expected a comma or )");
        }
    }

    /// The longest finite number that the rest begins with.
    fn number(&mut self) -> Option<f64> {
        self.rest = self.rest.trim_start();
        let longest = self.rest.bytes().take_while(|byte| b"0123456789.eE+-".contains(byte)).count();
        let (length, value) =
            (1..=longest).rev().find_map(|length| Some((length, self.rest[..length].parse::<f64>().ok()?)))?;
        value.is_finite().then(|| {
            self.rest = &self.rest[length..];
            value
        })
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }
}
