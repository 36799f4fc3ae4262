//! The names in braces within a word of a program's command.

#[derive(Debug, PartialEq)]
pub enum WordPart<'a> {
    Text(&'a str),
    Name(&'a str),
}

/// Cuts a word into text and names. `{{` and `}}` each stand for one brace, and so does a `}` that closes nothing.
pub fn parts(word: &str) -> Result<Vec<WordPart<'_>>, String> {
    let (mut parts, mut rest) = (Vec::new(), word);
    while let Some(place) = rest.find(['{', '}']) {
        let (brace, after) = rest[place..].split_at(1);
        if brace == "}" || after.starts_with(brace) {
            parts.push(WordPart::Text(&rest[..=place]));
            rest = after.strip_prefix(brace).unwrap_or(after);
        } else {
            let unclosed = || format!("a `{{` in \"{word}\" is never closed; write `{{{{` for the brace itself");
            let (name, after) = after.split_once('}').ok_or_else(unclosed)?;
            parts.extend([WordPart::Text(&rest[..place]), WordPart::Name(name)]);
            rest = after;
        }
    }
    parts.push(WordPart::Text(rest));
    Ok(parts)
}
