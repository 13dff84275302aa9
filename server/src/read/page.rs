//! Cutting a long answer into messages.

use crate::Error;
use crate::limits::PAGE_BYTES;

/// Takes items while they fit in one message, and always the first.
pub(super) fn page<T>(
    items: impl Iterator<Item = Result<T, Error>>,
    size: impl Fn(&T) -> usize,
) -> Result<Vec<T>, Error> {
    let (mut page, mut bytes) = (Vec::new(), 0);
    for item in items {
        let item = item?;
        bytes += size(&item);
        if bytes > PAGE_BYTES && !page.is_empty() {
            break;
        }
        page.push(item);
    }
    Ok(page)
}
