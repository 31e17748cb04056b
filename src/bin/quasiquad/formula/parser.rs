//! Recursive descent over this grammar:
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//! atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
//!         | "if" "(" sum ("<" | "<=" | ">" | ">=") sum "," sum "," sum ")"
//! ```

use super::expression::{Expression, Operation};
use super::functions::{FUNCTIONS, Function, NEGATION, POWER, PROJECTIONS, SQUARE};

pub const LONGEST: usize = 10_000;
pub const DEEPEST: usize = 100;
/// The characters shown on each side of a mistake.
const CONTEXT: usize = 36;
const CONSTANTS: [(&str, f64); 2] = [("pi", std::f64::consts::PI), ("e", std::f64::consts::E)];

#[derive(Debug)]
pub struct Mistake {
    /// The byte at which it lies.
    pub at: usize,
    what: String,
    advice: String,
}

impl Mistake {
    /// The complaint, the formula with a caret under the place, and the advice.
    pub fn show(&self, text: &str) -> String {
        let visible = |character: char| if character.is_control() { ' ' } else { character };
        let skipped = text[..self.at].chars().count().saturating_sub(CONTEXT);
        let before: String = text[..self.at].chars().skip(skipped).map(visible).collect();
        let before = if skipped > 0 { format!("…{before}") } else { before };
        let after: String = text[self.at..].chars().take(CONTEXT).map(visible).collect();
        format!(
            "{}\n  {before}{after}\n  {}^ {}",
            self.what,
            " ".repeat(before.chars().count()),
            self.advice
        )
    }
}

type Parsed = Result<Expression, Mistake>;

struct Parser<'t> {
    text: &'t str,
    at: usize,
    depth: usize,
    variables: &'t [&'t str],
    /// Where i last stood, unless a function has since made it real.
    imaginary: Option<usize>,
}

pub fn parse(text: &str, variables: &[&str]) -> Parsed {
    let mut parser = Parser { text, at: 0, depth: 0, variables, imaginary: None };
    if let Some((at, _)) = text.char_indices().nth(LONGEST) {
        return Err(Mistake {
            at,
            what: "the formula is too long".into(),
            advice: format!("the limit is {LONGEST} characters"),
        });
    }
    let expression = parser.sum()?;
    if parser.rest().is_empty() {
        Ok(expression)
    } else {
        Err(parser.unexpected("the end of the formula"))
    }
}

impl<'t> Parser<'t> {
    /// What is left, after any spaces.
    fn rest(&mut self) -> &'t str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    fn expect(&mut self, symbol: &str, advice: &str) -> Result<(), Mistake> {
        match self.take(symbol) {
            true => Ok(()),
            false if self.rest().is_empty() || self.rest().starts_with([',', ')']) => {
                Err(self.mistake(format!("`{symbol}` is missing"), advice))
            }
            false => Err(self.unexpected(&format!("`{symbol}`"))),
        }
    }

    fn mistake(&self, what: impl Into<String>, advice: impl Into<String>) -> Mistake {
        Mistake { at: self.at, what: what.into(), advice: advice.into() }
    }

    /// The mistake for whatever comes next, where `expected` should.
    fn unexpected(&mut self, expected: &str) -> Mistake {
        let Some(next) = self.rest().chars().next() else {
            return self.mistake("the formula ends too soon", format!("add {expected}"));
        };
        let advice = match next {
            '²' | '³' => "write powers with ^, as in x^2",
            'π' => "write pi",
            _ if next.is_ascii_alphanumeric() || next == '(' => {
                "an operator is missing; to multiply, write *"
            }
            ')' if self.depth == 0 => "nothing opens this parenthesis",
            ',' if self.depth == 0 => "the decimal mark is a point",
            '<' | '>' => "a comparison belongs in if(a < b, then, else)",
            '=' | '!' => "the comparisons are <, <=, > and >=; for a factorial, use gamma",
            '|' => "write abs(...)",
            '[' | ']' | '{' | '}' => "use round parentheses",
            '−' | '–' => "write the minus sign as -",
            '×' | '·' => "to multiply, write *",
            _ => &format!("expected {expected}"),
        };
        self.mistake(format!("unexpected `{}`", next.escape_debug()), advice)
    }

    fn chain(
        &mut self,
        operations: [(&str, Operation); 2],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some((_, operation)) =
            operations.into_iter().find(|(symbol, _)| self.take(symbol))
        {
            rest.push((operation, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
    }

    fn sum(&mut self) -> Parsed {
        self.chain([("+", Operation::Add), ("-", Operation::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([("*", Operation::Multiply), ("/", Operation::Divide)], Self::signed)
    }

    /// Every recursion passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Parsed {
        if self.depth > DEEPEST {
            return Err(self.mistake(
                "the formula is nested too deeply",
                format!("the limit is {DEEPEST} levels"),
            ));
        }
        self.depth += 1;
        let expression = if self.take("-") {
            Expression::Unary(NEGATION, Box::new(self.signed()?))
        } else if self.take("+") {
            self.signed()?
        } else {
            let base = self.atom()?;
            match (self.take("^") || self.take("**")).then(|| self.signed()).transpose()? {
                None => base,
                Some(Expression::Number(2.0)) => Expression::Unary(SQUARE, Box::new(base)),
                Some(exponent) => Expression::Binary(POWER, Box::new([base, exponent])),
            }
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn atom(&mut self) -> Parsed {
        let rest = self.rest();
        if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.number(rest)
        } else if rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
            self.named(
                rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or(rest),
            )
        } else if self.take("(") {
            let inner = self.sum()?;
            self.expect(")", "close the parenthesis").map(|()| inner)
        } else {
            Err(self.unexpected("a number, a name or `(`"))
        }
    }

    fn number(&mut self, rest: &str) -> Parsed {
        let mantissa = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let exponent = mantissa
            .strip_prefix(['e', 'E'])
            .map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
        let after = exponent
            .filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
            .map_or(mantissa, |digits| digits.trim_start_matches(|c: char| c.is_ascii_digit()));
        let digits = &rest[..rest.len() - after.len()];
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| {
            self.mistake(
                "this is not a number that can be used",
                "write it like 0.5 or 1.5e-3, below 1e308",
            )
        })?;
        self.at += digits.len();
        Ok(Expression::Number(value))
    }

    fn named(&mut self, name: &str) -> Parsed {
        if name == "i" {
            self.imaginary = Some(self.at);
            self.at += name.len();
            return Ok(Expression::Imaginary);
        }
        let variable =
            self.variables.iter().position(|&known| known == name).map(Expression::Variable);
        let value = variable.or_else(|| {
            CONSTANTS.iter().find(|known| known.0 == name).map(|known| Expression::Number(known.1))
        });
        let function = FUNCTIONS.iter().find(|known| known.0 == name).map(|known| known.1);
        if value.is_none() && function.is_none() && name != "if" {
            return Err(self.mistake(
                format!("`{}` is not known here", &name[..name.len().min(CONTEXT)]),
                self.suggestion(name),
            ));
        }
        self.at += name.len();
        if let Some(value) = value {
            return Ok(value);
        }
        if !self.take("(") {
            return Err(
                self.mistake(format!("`{name}` needs parentheses"), format!("write {name}(...)"))
            );
        }
        let usage = match function {
            Some(Function::One(_)) => format!("write {name}(a)"),
            Some(Function::Two(_)) => format!("write {name}(a, b)"),
            Some(Function::Ordered(_)) => format!("write {name}(n, x)"),
            None => "write if(a < b, then, else)".into(),
        };
        let before = self.imaginary;
        let call = match function {
            Some(Function::One(function)) => Expression::Unary(
                function,
                Box::new(if function.complex.is_some() {
                    self.sum()?
                } else {
                    self.real_sum(name)?
                }),
            ),
            Some(Function::Two(function) | Function::Ordered(function)) => {
                let first = self.real_sum(name)?;
                self.expect(",", &usage)?;
                let second =
                    if function.complex.is_some() { self.sum()? } else { self.real_sum(name)? };
                Expression::Binary(function, Box::new([first, second]))
            }
            None => self.choice(&usage)?,
        };
        if PROJECTIONS.contains(&name) {
            self.imaginary = before;
        }
        self.expect(")", &usage).map(|()| call)
    }

    /// An argument of the function `name` that must not be complex.
    fn real_sum(&mut self, name: &str) -> Parsed {
        let (before, sum) = (self.imaginary, self.sum()?);
        match self.imaginary {
            Some(at) if self.imaginary != before => Err(Mistake {
                at,
                ..self.mistake(
                    format!("`{name}` needs a real number here"),
                    "take re(...), im(...) or abs(...) of this",
                )
            }),
            _ => Ok(sum),
        }
    }

    /// The arguments of `if`.
    fn choice(&mut self, usage: &str) -> Parsed {
        let comparisons = [
            ("<=", f64::le as fn(&f64, &f64) -> bool),
            ("<", f64::lt),
            (">=", f64::ge),
            (">", f64::gt),
        ];
        let left = self.real_sum("if")?;
        let found = comparisons.into_iter().find(|(symbol, _)| self.take(symbol));
        let (_, holds) =
            found.ok_or_else(|| self.mistake("the condition needs <, <=, > or >=", usage))?;
        let right = self.real_sum("if")?;
        let mut branch = || self.expect(",", usage).and_then(|()| self.sum());
        Ok(Expression::If(holds, Box::new([left, right, branch()?, branch()?])))
    }

    fn suggestion(&self, name: &str) -> String {
        let (variables, lower) = (self.variables, name.to_lowercase());
        let known = FUNCTIONS
            .iter()
            .map(|known| known.0)
            .chain(CONSTANTS.map(|known| known.0))
            .chain(variables.iter().copied());
        let nearest = known
            .map(|known| (strsim::damerau_levenshtein(&lower.replace("arc", "a"), known), known))
            .min_by_key(|found| found.0);
        match nearest {
            _ if lower == "inf" => "inf can only stand alone, as a limit".into(),
            _ if lower == "log10" || lower == "log2" => {
                format!("write log(a)/log({})", &lower[3..])
            }
            _ if name == "I" || name == "j" => "the imaginary unit is i".into(),
            _ if matches!(lower.as_str(), "j0" | "j1" | "jn" | "jv") => {
                "write besselj(n, x)".into()
            }
            _ if variables == ["x"] && name == "y" => {
                "the only variable here is x; to integrate over y too, give --y".into()
            }
            _ if lower == "pow" => "write a^b".into(),
            _ if name.len() > 1
                && name
                    .split("")
                    .all(|letter| letter.is_empty() || variables.contains(&letter)) =>
            {
                "to multiply, write *".into()
            }
            Some((distance, known))
                if distance == 0 || (name.len() > 2 && distance <= name.len().div_ceil(3)) =>
            {
                format!("did you mean `{known}`?")
            }
            _ if variables.is_empty() => "this must be a constant, such as 2*pi".into(),
            _ => format!("the variables here are: {}", variables.join(", ")),
        }
    }
}
