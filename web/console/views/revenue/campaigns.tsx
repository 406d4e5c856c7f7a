import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../../api.js';
import type { BreakdownControl } from '../../filters/breakdown.js';
import { playerFieldOptions } from '../../filters/conditions.js';
import { counted, money, percent, roundPercent } from '../../format.js';
import { usePage } from '../../page.js';
import { Card } from '../../parts/card.js';
import { useCatalogue } from '../../parts/catalogue.js';
import { Bars } from '../../parts/chart.js';
import { pickOne } from '../../parts/controls.js';
import { Query } from '../../parts/query.js';
import { Select } from '../../parts/select.js';
import { Table, type Column } from '../../parts/table.js';
import { setParams, viewUrl } from '../../url.js';

const QUERY = graphql(`
  query Campaigns($game: String!, $input: CampaignsInput!) {
    game(slug: $game) {
      campaigns(input: $input) {
        currency
        warnings
        series {
          name
          campaigns {
            source
            campaign
            installs
            spend
            revenue
            costPerInstall
            returnOnSpend
            paybackDay
            points {
              returnOnSpend
            }
          }
        }
      }
    }
  }
`);

type Campaign = ResultOf<typeof QUERY>['game']['campaigns']['series'][number]['campaigns'][number];

export const CAMPAIGNS = 'Campaigns';
const OFFSETS = [7, 30, 90];
const MAX_BARS = 10;
const MAX_NAMED = 3;

const nameOfCampaign = ({ campaign, source }: Campaign): string => campaign ?? source ?? '(none)';

/** Compares each campaign's spend with what its installs have brought in. */
export function Campaigns({
  input,
  nameOf,
}: { input: Input<'CampaignsInput'> } & Pick<BreakdownControl, 'nameOf'>): VNode {
  const { game, params } = usePage();
  const campaignProperty = params.get('campaignProperty');
  return (
    <Query
      query={QUERY}
      variables={{ game: game.slug, input: { ...input, campaignProperty, offsets: OFFSETS } }}
    >
      {({ game: { campaigns: report } }) => {
        const shown =
          report.series.length > 0 ? pickOne(params, 'series', 'Series', report.series, nameOf) : undefined;
        const rows = shown?.value.campaigns ?? [];
        const paid = rows
          .filter(({ returnOnSpend }) => returnOnSpend !== null)
          .sort((a, b) => b.returnOnSpend! - a.returnOnSpend!);
        const columns: Column<Campaign>[] = [
          ['Campaign', (row) => row.campaign],
          ['Source', (row) => row.source],
          ['Installs', (row) => row.installs],
          ['Spend', (row) => Number(row.spend), money],
          ['Cost per install', (row) => row.costPerInstall, money],
          ['Revenue', (row) => Number(row.revenue), money],
          ['Return so far', (row) => row.returnOnSpend, percent],
          ...OFFSETS.map((offset, at): Column<Campaign> => [
            `By day ${offset}`,
            (row) => row.points[at]!.returnOnSpend,
            percent,
          ]),
          ['Payback day', (row) => row.paybackDay],
        ];
        return (
          <Card
            title={CAMPAIGNS}
            isWide
            warnings={[...report.warnings, shown?.warning ?? []].flat()}
            controls={[<CampaignProperty />, shown?.view]}
            note={`The spend and the installs of the chosen dates${report.currency ? `, in ${report.currency}` : ''}. A return of 100% breaks even. A return by a day is of the installs that are old enough, so it can exceed the return so far.`}
            rows={paid.length > 0 ? rows : []}
            empty={
              <span>
                There is no ad spend on these dates. Choose others, or{' '}
                <a href={viewUrl(game.slug, 'data')}>import a network’s report</a>.
              </span>
            }
            columns={columns}
          >
            <p class="headline">{summarise(paid)}</p>
            <Bars
              label="Return on spend so far"
              format={roundPercent}
              bars={paid
                .slice(0, MAX_BARS)
                .map((row) => ({ name: nameOfCampaign(row), value: row.returnOnSpend! }))}
            />
            <Table label={CAMPAIGNS} rows={rows} columns={columns} />
          </Card>
        );
      }}
    </Query>
  );
}

function CampaignProperty(): VNode {
  const catalogue = useCatalogue();
  return (
    <div class="contents" aria-busy={catalogue.isLoading}>
      <Select
        label="Campaign property"
        value={usePage().params.get('campaignProperty') ?? ''}
        options={[['', 'Automatic'], ...playerFieldOptions(catalogue, [])]}
        onPick={(campaignProperty) => {
          setParams({ campaignProperty });
        }}
      />
    </div>
  );
}

/** Names the campaigns whose revenue has covered their spend. `paid` are those with spend, the best first. */
function summarise(paid: Campaign[]): string {
  const repaid = paid.filter(({ returnOnSpend }) => returnOnSpend! >= 1);
  if (repaid.length === 0) return 'No campaign has paid back yet.';
  const names = repaid
    .slice(0, MAX_NAMED)
    .map(
      (each) => `“${nameOfCampaign(each)}”${each.paybackDay === null ? '' : ` on day ${each.paybackDay}`}`,
    );
  if (repaid.length > MAX_NAMED) names.push('others');
  return `${repaid.length} of ${counted(paid.length, 'campaign')} paid back: ${new Intl.ListFormat('en').format(names)}.`;
}
