//! Signs that the integrand's formula may have stopped being sound.

/// Any stage can report one. `soundness` examines it, if it weighs enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Symptom<T> {
    pub x: T,
    /// About how much of the integral is at stake.
    pub weight: T,
    pub kind: Anomaly<T>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anomaly<T> {
    /// The integrand is not finite over a stretch.
    Missing,
    /// On the way to or from `origin` it has become zero or not finite, and was neither `before`.
    Drop { origin: T, before: T },
    /// On such a way it has left the law that it kept `before`.
    Break { origin: T, before: T },
    /// It is not finite here, long after it has faded on the way from the point `before`.
    Relapse { before: T },
    /// It has jumped by one unit of a difference that has lost nearly all its digits.
    Rounding { unit: T },
    /// It jumps between here and the `next` point up.
    Jump { next: T },
    /// It has jumped to zero here, from the `last` point at which it is not.
    End { last: T },
    /// It is rough beside a jump or in both halves of a panel, as it is among many small steps.
    Steps,
}

impl<T> Anomaly<T> {
    /// Whether a sound integrand may show it a thousand times.
    pub fn is_commonplace(&self) -> bool {
        matches!(self, Self::End { .. } | Self::Rounding { .. } | Self::Steps)
    }
}
