"""Figures of a volume for print: maps, sections and a fence."""
