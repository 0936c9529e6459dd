//! Sparse matrices as lists of lines, in one allocation.

/// Sparse kernels count steps on single entries. So many take as long as an operation on a pack of intervals.
pub(crate) const STEPS_PER_WORK: u64 = 5;

/// The rows, or the columns, of a sparse matrix.
#[derive(Clone, Debug)]
pub(crate) struct Lines<T = (u32, f64)> {
    entries: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Default for Lines<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            starts: vec![0],
        }
    }
}

impl<T> Lines<T> {
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn entries(&self) -> &[T] {
        &self.entries
    }

    /// The places of a line's entries among all.
    #[inline(always)]
    pub(crate) fn span(&self, line: usize) -> std::ops::Range<usize> {
        self.starts[line] as usize..self.starts[line + 1] as usize
    }

    /// Keeps the first so many lines.
    pub(crate) fn truncate(&mut self, lines: usize) {
        self.starts.truncate(lines + 1);
        self.entries.truncate(self.starts[lines] as usize);
    }

    /// Adds an entry to the line that the next [`push`](Self::push) ends.
    #[inline(always)]
    pub(crate) fn add(&mut self, entry: T) {
        self.entries.push(entry);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, line: impl IntoIterator<Item = T>) {
        self.entries.extend(line);
        self.starts.push(self.entries.len() as u32);
    }
}

impl<T> std::ops::Index<usize> for Lines<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, line: usize) -> &[T] {
        &self.entries[self.span(line)]
    }
}

impl<T> std::ops::IndexMut<usize> for Lines<T> {
    #[inline(always)]
    fn index_mut(&mut self, line: usize) -> &mut [T] {
        let span = self.span(line);
        &mut self.entries[span]
    }
}

impl<T: Copy + Default> Lines<(u32, T)> {
    /// Becomes the transpose of `other`, whose lines have `count` places.
    pub(crate) fn transpose(&mut self, other: &Self, count: usize) {
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        (other.entries.iter()).for_each(|entry| self.starts[entry.0 as usize + 2] += 1);
        (2..count + 2).for_each(|line| self.starts[line] += self.starts[line - 1]);
        self.entries.resize(other.entries.len(), Default::default());
        for line in 0..other.len() {
            for &(place, value) in &other[line] {
                let next = &mut self.starts[place as usize + 1];
                self.entries[*next as usize] = (line as u32, value);
                *next += 1;
            }
        }
        self.starts.pop();
    }
}

/// `target += factor * line`.
#[inline(always)]
pub(crate) fn scatter(target: &mut [f64], factor: f64, line: &[(u32, f64)]) {
    if factor != 0.0 {
        (line.iter()).for_each(|&(place, value)| target[place as usize] += factor * value);
    }
}

#[inline(always)]
pub(crate) fn dot(source: &[f64], line: &[(u32, f64)]) -> f64 {
    (line.iter()).fold(0.0, |sum, &(place, value)| {
        sum + source[place as usize] * value
    })
}
