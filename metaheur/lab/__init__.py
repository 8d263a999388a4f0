"""Carries out runs and keeps them: workers, the journal, tracking and tuning."""
