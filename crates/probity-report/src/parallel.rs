//! Words many findings on several threads, and writes them in order.

use std::io;
use std::sync::mpsc::sync_channel;
use std::thread;

/// How many items a thread words at once. Their text should fit in its cache.
const ITEMS_AT_ONCE: usize = 512;
/// More would only wait for the one that writes.
const MAX_THREADS: usize = 6;

/// Gives `take` the text that `word` makes of each stretch of `items`, in order.
pub(crate) fn word_in_order<T: Sync>(
    items: &[T],
    threads: usize,
    word: impl Fn(&[T], &mut Vec<u8>) -> io::Result<()> + Sync,
    mut take: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let text_of = |stretch: &[T]| {
        let mut text = Vec::with_capacity(1024 * stretch.len());
        word(stretch, &mut text).map(|()| text)
    };
    let (stretches, text_of) = (items.chunks(ITEMS_AT_ONCE), &text_of);
    let threads = threads.min(MAX_THREADS).min(stretches.len());
    thread::scope(|scope| {
        let start = |first: usize| {
            let ((sender, receiver), own) = (sync_channel(2), stretches.clone().skip(first).step_by(threads));
            let work = move || {
                for stretch in own {
                    if sender.send(text_of(stretch)).is_err() {
                        return;
                    }
                }
            };
            thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| receiver)
        };
        let receivers = Vec::from_iter((0..threads).filter(|_| threads > 1).map(start));
        for (number, stretch) in stretches.clone().enumerate() {
            // If a thread could not be had, this one does its share.
            let worded = receivers.get(number % threads.max(1)).and_then(|receiver| receiver.as_ref()?.recv().ok());
            take(&worded.unwrap_or_else(|| text_of(stretch))?)?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_text_is_in_order_on_any_number_of_threads_and_a_failure_to_write_ends_it() {
        let spelt = |numbers: &[usize]| String::from_iter(numbers.iter().map(|number| format!("{number} ")));
        let word = |numbers: &[usize], out: &mut Vec<u8>| out.write_all(spelt(numbers).as_bytes());
        for (count, threads) in [(0, 2), (1, 2), (5000, 1), (5000, 3), (5000, 50)] {
            let (numbers, mut text) = (Vec::from_iter(0..count), Vec::new());
            word_in_order(&numbers, threads, word, |more| text.write_all(more)).unwrap();
            assert_eq!(text, spelt(&numbers).into_bytes());
            let failed = word_in_order(&numbers, threads, word, |_| Err(io::ErrorKind::BrokenPipe.into()));
            assert_eq!(failed.is_err(), count > 0);
        }
    }
}
