import { CreateRawTables1797724800000 } from './1797724800000-create-raw-tables.js';
import { CreateSummaries1797724800001 } from './1797724800001-create-summaries.js';
import { CreateKeysAndJobs1797724800002 } from './1797724800002-create-keys-and-jobs.js';
import { CreateModels1797724800003 } from './1797724800003-create-models.js';
import { CreateIdentities1797724800004 } from './1797724800004-create-identities.js';
import { CreatePolling1797724800005 } from './1797724800005-create-polling.js';
import { CreateScores1797724800006 } from './1797724800006-create-scores.js';
import { CreateExperiments1797724800007 } from './1797724800007-create-experiments.js';
import { CreateExpiredDays1797724800008 } from './1797724800008-create-expired-days.js';
import { CreateSavedBlocks1797724800009 } from './1797724800009-create-saved-blocks.js';
import { ReadPropertiesInAnyCase1797724800010 } from './1797724800010-read-properties-in-any-case.js';
import { CreateChangeLog1797724800011 } from './1797724800011-create-change-log.js';
import { KeepSummariesIncrementally1797724800012 } from './1797724800012-keep-summaries-incrementally.js';
import { FilterCohortsByBehaviour1797724800013 } from './1797724800013-filter-cohorts-by-behaviour.js';
import { RecordTheDayOfLabels1797724800015 } from './1797724800015-record-the-day-of-labels.js';
import { RecordImports1797724800016 } from './1797724800016-record-imports.js';
import { SetLevelsAndTheEconomy1797724800017 } from './1797724800017-set-levels-and-the-economy.js';
import { CountRevenueFromSeveralEvents1797724800018 } from './1797724800018-count-revenue-from-several-events.js';
import { CreateRatesAndSpend1797724800019 } from './1797724800019-create-rates-and-spend.js';
import { CreateDashboards1797724800020 } from './1797724800020-create-dashboards.js';
import { CreateAlerts1797724800021 } from './1797724800021-create-alerts.js';
import { CreateUploads1797724800022 } from './1797724800022-create-uploads.js';

/** A released migration is never edited: add one. */
export const migrations = [
  CreateRawTables1797724800000,
  CreateSummaries1797724800001,
  CreateKeysAndJobs1797724800002,
  CreateModels1797724800003,
  CreateIdentities1797724800004,
  CreatePolling1797724800005,
  CreateScores1797724800006,
  CreateExperiments1797724800007,
  CreateExpiredDays1797724800008,
  CreateSavedBlocks1797724800009,
  ReadPropertiesInAnyCase1797724800010,
  CreateChangeLog1797724800011,
  KeepSummariesIncrementally1797724800012,
  FilterCohortsByBehaviour1797724800013,
  RecordTheDayOfLabels1797724800015,
  RecordImports1797724800016,
  SetLevelsAndTheEconomy1797724800017,
  CountRevenueFromSeveralEvents1797724800018,
  CreateRatesAndSpend1797724800019,
  CreateDashboards1797724800020,
  CreateAlerts1797724800021,
  CreateUploads1797724800022,
];
