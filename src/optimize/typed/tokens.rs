//! Splits a rule's text into numbers, names and signs.

use std::fmt;

use super::{LONGEST_NAME, Mistake};

/// Each spelling and the sign that it stands for. One that begins another comes after it.
const SIGNS: [(&str, &str); 28] = [
    (".*", "*"),
    ("./", "/"),
    (".^", "^"),
    (".'", "'"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("~=", "~="),
    ("!=", "~="),
    ("&&", "&&"),
    ("||", "||"),
    ("&", "&"),
    ("|", "|"),
    ("~", "~"),
    ("!", "~"),
    ("<", "<"),
    (">", ">"),
    ("=", "="),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("^", "^"),
    ("'", "'"),
    ("(", "("),
    (")", ")"),
    (",", ","),
    (";", ";"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Name(String),
    Sign(&'static str),
    EndOfLine,
    EndOfText,
}

impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "the number {number:?}"),
            Self::Name(name) => write!(formatter, "'{name}'"),
            Self::Sign(sign) => write!(formatter, "the sign {sign}"),
            Self::EndOfLine | Self::EndOfText => formatter.write_str("the end of the line"),
        }
    }
}

/// The tokens of a text, each with its line, and a place among them.
pub(super) struct Tokens {
    all: Vec<(Token, usize)>,
    next: usize,
}

impl Tokens {
    pub fn of(text: &str) -> Result<Self, Mistake> {
        let (mut all, mut open_comments, mut last_line) = (Vec::new(), Vec::new(), 1);
        for (typed, line) in text.lines().zip(1..) {
            let plain = in_plain_signs(typed);
            match plain.trim() {
                "%{" => open_comments.push(line),
                "%}" if !open_comments.is_empty() => drop(open_comments.pop()),
                code if open_comments.is_empty() => {
                    let tokens = split_line(code).map_err(|cause| Mistake::at(line, cause))?;
                    all.extend(tokens.into_iter().map(|token| (token, line)));
                }
                _ => {}
            }
            last_line = line;
        }
        if let Some(line) = open_comments.pop() {
            return Err(Mistake::at(line, "this %{ has no %} to end its comment"));
        }
        all.push((Token::EndOfText, last_line));
        Ok(Self { all, next: 0 })
    }

    /// The token this many places after the next one.
    pub fn ahead(&self, places: usize) -> &Token {
        &self.all[(self.next + places).min(self.all.len() - 1)].0
    }

    pub fn peek(&self) -> &Token {
        self.ahead(0)
    }

    /// The line of the next token.
    pub fn line(&self) -> usize {
        self.all[self.next].1
    }

    pub fn take(&mut self) -> Token {
        let token = self.peek().clone();
        self.next = (self.next + 1).min(self.all.len() - 1);
        token
    }

    /// Takes the next token if it is one of these signs or keywords.
    pub fn take_any(&mut self, words: &[&'static str]) -> Option<&'static str> {
        let word = words.iter().copied().find(|&word| self.peek().is(word))?;
        self.take();
        Some(word)
    }

    /// A mistake on the line of the next token.
    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake::at(self.line(), cause)
    }
}

impl Token {
    /// Whether it is this sign or keyword.
    pub fn is(&self, word: &str) -> bool {
        matches!(self, Self::Sign(sign) if *sign == word) || matches!(self, Self::Name(name) if name == word)
    }

    pub fn ends_statement(&self) -> bool {
        matches!(self, Self::EndOfLine | Self::EndOfText | Self::Sign(";" | ","))
    }
}

/// Puts the keyboard's signs for those that typesetters and word processors make of them.
fn in_plain_signs(line: &str) -> String {
    let mut plain = String::new();
    for sign in line.chars() {
        match sign {
            '’' | '‘' | '′' | '´' | 'ʼ' | 'ʹ' | 'ᵀ' | '⊤' => plain.push('\''),
            '−' | '–' | '—' | '‐' | '‑' | '‒' => plain.push('-'),
            '∗' | '×' | '·' | '⋅' => plain.push('*'),
            '∕' | '⁄' | '÷' => plain.push('/'),
            'ˆ' => plain.push('^'),
            '∼' | '˜' => plain.push('~'),
            '≤' | '⩽' => plain += "<=",
            '≥' | '⩾' => plain += ">=",
            '≠' => plain += "~=",
            '…' => plain += "...",
            // These have no width, and the last ends a file under DOS.
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}' => {}
            // Keyboards for Chinese and Japanese type wide copies of the ASCII signs.
            '！'..='～' => plain.extend(char::from_u32(u32::from(sign) - u32::from('！') + u32::from('!'))),
            _ => plain.push(sign),
        }
    }
    plain
}

fn split_line(mut rest: &str) -> Result<Vec<Token>, String> {
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        let Some(first) = rest.chars().next().filter(|&first| first != '%') else {
            tokens.push(Token::EndOfLine);
            return Ok(tokens);
        };
        if rest.starts_with("...") {
            return Ok(tokens);
        }
        let (token, length) = if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            number(rest)?
        } else if first.is_ascii_alphabetic() {
            name(rest)?
        } else {
            let known = SIGNS.iter().find(|(spelling, _)| rest.starts_with(spelling));
            known.map(|(spelling, sign)| (Token::Sign(sign), spelling.len())).ok_or_else(|| unknown_sign(first))?
        };
        tokens.push(token);
        rest = &rest[length..];
    }
}

/// The number that `text` begins with, and its length.
fn number(text: &str) -> Result<(Token, usize), String> {
    let after_digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = after_digits(0);
    if text[end..].starts_with('.') && !text[end..].starts_with("...") {
        end = after_digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let digits = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if after_digits(digits) > digits {
            end = after_digits(digits);
        }
    }
    let value = text[..end].parse().ok().filter(|value: &f64| value.is_finite());
    value.map(|value| (Token::Number(value), end)).ok_or_else(|| "a number is too large".into())
}

/// The name that `text` begins with, and its length.
fn name(text: &str) -> Result<(Token, usize), String> {
    let length = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    if length > LONGEST_NAME {
        return Err(format!("a name may have at most {LONGEST_NAME} letters"));
    }
    Ok((Token::Name(text[..length].into()), length))
}

fn unknown_sign(sign: char) -> String {
    let advice = match sign {
        '[' | ']' | '{' | '}' => "; use round brackets, as in max(a, b, c)",
        '‖' | '∥' => "; write norm(g)",
        '²' => "; write ^2",
        '#' => "; a comment begins with %",
        _ if sign.is_alphanumeric() => "; spell names in plain letters and digits, such as beta and g0",
        _ => "",
    };
    let shown = if sign.is_control() { sign.escape_unicode().to_string() } else { sign.into() };
    format!("the sign {shown} has no meaning in a rule{advice}")
}
