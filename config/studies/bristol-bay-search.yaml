# A search for goals that pay harvesters more than ADF&G's 2012 proposal, with no more low years.
extends: bristol-bay-2015
name: bristol-bay-search
title: Are there better escapement goals for Bristol Bay?
description: A search for better goals, in the model of bristol-bay-2015

replicates: 2000 # in which the winners are judged
capacity_choice: null
references: null

search:
  like: proposed_seg # and so capacity 1.25
  vary:
    Igushik: {min: 150000, max: 800000}
    Wood: {min: 700000, max: 3000000}
    Nushagak: {min: 370000, max: 1500000}
    Naknek: {min: 800000, max: 3000000}
    Egegik: {min: 800000, max: 5500000}
    Ugashik: {min: 500000, max: 3000000}
    Kvichak:
      share_of_run: {min: 0.2, max: 0.7}
      min: {min: 2000000, max: 6000000}
      max: {min: 4000000, max: 12000000}
  maximize: exvessel_revenue
  against: {catch_under_15000000: minimize}
  constraints:
    catch_under_15000000: {at_most: proposed_seg}
  replicates: 512
  population: 48
  generations: 50
