//! Bit masks that mark the items which pass a test. Testing all items and then visiting the marked
//! few has no branch to mispredict, and lets the compiler vectorise the tests.

pub(crate) const WORD_BITS: usize = u64::BITS as usize;

#[inline(always)]
pub(crate) fn mark<T: Copy>(items: &[T], marks: &mut [u64], test: impl Fn(T) -> bool) {
    for (items, word) in items.chunks(WORD_BITS).zip(marks) {
        let bits =
            items.iter().zip(0..WORD_BITS).map(|(&item, place)| u64::from(test(item)) << place);
        *word = bits.fold(0, |word, bit| word | bit);
    }
}

/// The indices of the set bits, in rising order.
#[inline]
pub(crate) fn set_bits(marks: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    marks.zip((0..usize::MAX).step_by(WORD_BITS)).flat_map(|(mut word, first)| {
        std::iter::from_fn(move || {
            let place = word.trailing_zeros() as usize;
            word &= word.checked_sub(1)?;
            Some(first | place)
        })
    })
}
