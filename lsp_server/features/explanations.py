"""Search trees and proofs of a query."""
