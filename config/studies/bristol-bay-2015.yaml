# The evaluation of Cunningham et al. (2015, 2019), on the data that they used or its successors.
# The files are C. J. Cunningham's, under the MIT licence: see data/README.md.
extends: bristol-bay
name: bristol-bay-2015
title: Bristol Bay's sockeye escapement goals, as they were weighed in 2015
description: The published evaluation, on the public brood tables and daily counts

first_year: 2014
fitting: {first_brood: 1963, last_brood: 2007}

stocks:
  Igushik:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Igushik%20Brood%20Table.csv
        sha256: 2ea9e6106e61eac3f1d7fa29b3cd96e96ac61f29747e282297c249c3e3c1b6ad
  Wood:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Wood%20Brood%20Table.csv
        sha256: 867445a2c639d1fdf84c3c6cf340136b0b30bc1405ac8c0a8345fc2783d752db
  Nushagak:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Nushagak%20Brood%20Table.csv
        sha256: 46870c50cc68f6cb24a525893b0ff4f60c6d282d432a1e5584b2c2df2094b5f5
  Kvichak:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Kvichak%20Brood%20Table.csv
        sha256: 5666833fd9ce3b29e96888fbe4c5df55f4034494183983d07ec47a2c53a0c254
  Alagnak:
    model: ricker
    parameters: null
    start_escapement: null
    priors: {b: {mean: 520000}}
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Alagnak%20Brood%20Table.csv
        sha256: e04dc399cd46173a4896332ff9fd3402e64fa9ec4e9fcdf63a75d4525ce2644a
  Naknek:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Naknek%20Brood%20Table.csv
        sha256: 26c2d441cb092252783c87ad86441bd5374434ba312e4f64b3b085d7217319f3
  Egegik:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Egegik%20Brood%20Table.csv
        sha256: de16ed05c1a5c4824de65e2cf684fe155c35738194dcc30e7a1fe6ece18fd300
  Ugashik:
    data:
      file:
        url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Recon/04742058b80e751171e3ede08e4d00f5473d7870/Syrah/outputFiles/Annual%20Summary/2025/Ugashik%20Brood%20Table.csv
        sha256: a4957c767d4479bdbe7ce58daad9372345aa5245ef3b6581b55a1b98f7a13dfb

arrivals:
  observed:
    file:
      url: https://raw.githubusercontent.com/curryc2/Bristol-Bay-Run-Timing/a962ba1c124abc5f0f48827114c576b2973d7470/data/Catch%20and%20Escapement.csv
      sha256: 2051f9663d05445bbbbb8a34097dc769a7929a3ef532e24873e2af5a012d1851
    units: thousands
    columns: {day: jdate, kind: list.type, stock: list.stock, district: dist_name, fish: number}
    district_names: {Naknek-Kvichak: Kvichak}
    first_year: 1963
    last_year: 2008

capacity_choice: # 2015, chapter 2, Table 2
  capacities: [1, 1.15, 1.2, 1.25, 1.35, 1.4]
  days_on_limits: 2

references:
  run:
    file: ../../data/run_2015.csv
    table: stock_quantiles
    where: {quantity: run}
  catch:
    file: ../../data/catch_2015.csv
    table: stock_quantiles
    where: {quantity: catch}
  bay:
    file: ../../data/bay_2015.csv
    table: bay_summary
    columns:
      median_millions: {column: median, scale: 1e6}
      mean_millions: {column: mean, scale: 1e6}
      mean_variance_millions2: {column: mean_variance, scale: 1e12}
  days_on_limits:
    file: ../../data/days_on_limits_2015.csv
    table: capacity_choice
    columns:
      capacity_increase_percent: {column: capacity, scale: 0.01, offset: 1}
