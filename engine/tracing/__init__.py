"""Runs a query one resolution step at a time, to show how it goes. Ordinary queries never come here."""
