export async function graphql(url, key, query, variables = {}) {
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify({ query, variables }),
  });
  // Parsed here, so that the objects belong to the test's realm.
  return { status: response.status, ...JSON.parse(await response.text()) };
}
