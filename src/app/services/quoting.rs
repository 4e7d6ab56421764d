//! Writes commands for this system's shell, so that every word stays text.

/// One line that runs each command only if those before it have succeeded.
pub fn command_line(commands: &[Vec<String>]) -> Result<String, String> {
    if cfg!(windows) { for_powershell(commands) } else { for_posix(commands) }
}

fn for_posix(commands: &[Vec<String>]) -> Result<String, String> {
    let quoted = commands.iter().map(|words| shlex::try_join(words.iter().map(String::as_str)));
    Ok(quoted.collect::<Result<Vec<_>, _>>().map_err(|cause| cause.to_string())?.join(" && "))
}

fn for_powershell(commands: &[Vec<String>]) -> Result<String, String> {
    let mut line = String::new();
    for words in commands.iter().rev() {
        let command = words.iter().map(|word| powershell_word(word)).collect::<Result<Vec<_>, _>>()?.join(" ");
        // The PowerShell that comes with Windows has no &&.
        line = if line.is_empty() { command } else { format!("{command}; if ($?) {{ {line} }}") };
    }
    Ok(line)
}

fn powershell_word(word: &str) -> Result<String, String> {
    if word.contains(|letter: char| letter == '"' || letter.is_control()) {
        return Err(format!("{word:?} cannot be passed to a program on Windows"));
    }
    if !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-') {
        return Ok(word.into());
    }
    // A folder's last backslash would escape the closing quote, and `folder\.` is the same folder.
    let word = if word.ends_with('\\') { format!("{word}.") } else { word.into() };
    // Double quotes work in cmd.exe too, but one shell or the other gives these a meaning inside them.
    if !word.contains(['$', '`', '%', '!', '“', '”', '„']) {
        return Ok(format!("\"{word}\""));
    }
    // PowerShell takes typographic apostrophes for quotes too. Each kind is escaped by doubling it.
    let escaped = "'‘’‚‛".chars().fold(word, |word, quote| word.replace(quote, &format!("{quote}{quote}")));
    Ok(format!("'{escaped}'"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powershell_is_given_text() {
        let words = [
            ("--largest-window", "--largest-window"),
            ("auto,dust", r#""auto,dust""#),
            (r"C:\my scans\a&b;(1).tif", r#""C:\my scans\a&b;(1).tif""#),
            (r"D:\dark frames\", r#""D:\dark frames\.""#),
            (r"C:\$(calc)'s ’50%’.tif", r"'C:\$(calc)''s ’’50%’’.tif'"),
            ("”;calc;“", "'”;calc;“'"),
        ];
        words.iter().for_each(|(word, quoted)| assert_eq!(powershell_word(word).unwrap(), *quoted));
        assert!(powershell_word("a\" --force \"").is_err());
    }

    #[test]
    fn a_second_command_waits_for_the_first_to_succeed() {
        let commands = [["unsalt", "map"], ["unsalt", "a b"]].map(|words| words.map(String::from).to_vec());
        assert_eq!(for_posix(&commands).unwrap(), "unsalt map && unsalt 'a b'");
        assert_eq!(for_powershell(&commands).unwrap(), r#"unsalt map; if ($?) { unsalt "a b" }"#);
    }
}
